"""Small files with made-up numbers, laid out as agencies, services and instruments lay out theirs."""
# ruff: noqa: E501

import io

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

NAN = np.nan
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def months(first, separator, width=0, count=12):
    return separator.join(str(value).rjust(width) for value in range(first, first + count))


# name: (text, options, first time, frequency, values)
LAYOUTS = {
    "weekdays with a dot for holidays": (
        "DATE,OIL\n2021-03-04,1.5\n2021-03-05,.\n2021-03-08,3\n2021-03-09,4\n2021-03-10,5\n2021-03-11,6\n",
        {}, "2021-03-04", "B", [1.5, NAN, 3, 4, 5, 6],
    ),
    "a remark under the table": (
        '"Month","Riders (000s)"\n"1951-01",12\n"1951-02",18\n"1951-03",32\n\nRiders: monthly totals. Jan 51 ? Mar 51\n\n',
        {}, "1951-01", "MS", [12, 18, 32],
    ),
    "aligned under comments": (
        "# Data of 2018, 3 sites\n#  (-99.99 missing)\n#\n#            decimal     average    trend\n#             date\n"
        "1958  11    1958.875      15.71      14.62\n1958  12    1958.958      -99.99     15.29\n"
        "1959   1    1959.042      17.50      14.71\n1959   2    1959.125      17.10      14.85\n",
        {"column": 4, "missing": -99.99}, "1958-11", "MS", [15.71, NAN, 17.5, 17.1],
    ),
    "countries by years under details": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2017-03-23",\n\n'
        '"Country Name","Country Code","Indicator Name","1990","1991","1992","1993",\n'
        '"Aruba","ABW","People, total","5","6","7","",\n"Ghana","GHA","People, total","15","16","17","",\n',
        {"series": "gha"}, "1990", "YS", [15, 16, 17],
    ),
    "years with their codes": (
        "Series Name,Country Name,2001 [YR2001],2002 [YR2002],2003 [YR2003]\nGDP,Togo,1.5,..,3.5\nGDP,Mali,4,5,6\n"
        "People,Togo,7,8,9\nPeople,Mali,1,1,2\n,,,,\nData from database: Indicators,,,,\nLast Updated: 06/28/2024,,,,\n",
        {"series": ["Togo", "GDP"]}, "2001", "YS", [1.5, NAN, 3.5],
    ),
    "a country whose code is NA": (
        "Date_reported,Code,Country,New_cases,Total\n"
        + "".join(f"2020-01-0{day},{code},{day * k},9\n" for k, code in enumerate(["GH,Ghana", "NA,Namibia"], 1) for day in (1, 2, 3)),
        {"series": "NA", "column": "new_cases"}, "2020-01-01", "D", [2, 4, 6],
    ),
    "the year once, German months, flags": (
        "Tabelle: 1-2\nIndex: Monate;;;;\n;;Index;;Veränderung;\n;;2020=100;2020=100;in (%);in (%)\n"
        "1991;November;60,5;e;.;\n;Dezember;60,8;e;0,5;e\n1992;Januar;61,0;e;-;\n;Februar;61,1;e;0,2;e\n;März;62;p;1,4;p\n"
        ";April;...;;...;\n__________\n© Amt, 2024\nStand: 22.11.2024 / 06:58:59\n",
        {"column": 3}, "1991-11", "MS", [60.5, 60.8, 61, 61.1, 62],
    ),
    "packed labels and flags": (
        "freq,unit,geo\\TIME_PERIOD\t2020-Q1 \t2020-Q2 \t2020-Q3 \t2020-Q4 \nQ,PC,AT\t1.5 \t: \t2.5 p\t3 bp\n"
        "Q,PC,BE\t: c\t2 \t3 e\t4 \nQ,NR,AT\t7 \t8 \t9 \t10 \n",
        {"series": ["AT", "PC"]}, "2020-01", "QS", [1.5, NAN, 2.5, 3],
    ),
    "newest first across": (
        "unit,geo\\time\t2020M03 \t2020M02 \t2020M01 \nI15,DE\t3.1 \t2.1 \t1.1 \nI15,FR\t6 \t5 \t4 \n",
        {"series": "DE"}, "2020-01", "MS", [1.1, 2.1, 3.1],
    ),
    "statistical exchange format": (
        "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,DECIMALS,UNIT_MULT\n"
        + "".join(f"X:Y(1.0),17/05/24 23:00:00,A,{geo},{2010 + k},{k + base},{'p' * (k == 2)},1,0\n" for geo, base in (("AT", 1), ("BE", 5)) for k in range(3)),
        {"series": "BE"}, "2010", "YS", [5, 6, 7],
    ),
    "years, quarters and months in one column": (
        '"Title","CPI 00: ALL ITEMS 2015=100"\n"CDID","D7BT"\n"PreUnit",""\n"Unit","Index"\n"Release date","14-02-2024"\n'
        '"Next release","20 March 2024"\n"Important notes",\n"1988","49.6"\n"1989","52.2"\n"1988 Q1","48.6"\n"1988 Q2","49.5"\n'
        '"1988 JAN","48.4"\n"1988 FEB","48.6"\n"1988 MAR","48.7"\n',
        {}, "1988-01", "MS", [48.4, 48.6, 48.7],
    ),
    "the quarters among them": (
        '"Title","GDP"\n"1988","49.6"\n"1989","52.2"\n"1988 Q1","48.6"\n"1988 Q2","49.5"\n"1988 JAN","48.4"\n"1988 FEB","48"\n',
        {"every": "quarter"}, "1988-01", "QS", [48.6, 49.5],
    ),
    "period codes with a yearly average": (
        "series_id        \tyear\tperiod\t       value\tfootnote_codes\n"
        + "".join(f"{name}      \t{year}\t{period}\t    {k + 1}.5\t\n" for name in ("CUA0", "CUB0")
                  for k, (year, period) in enumerate([(2019, "M11"), (2019, "M12"), (2020, "M01"), (2019, "M13")])),
        {"series": "CUB0"}, "2019-11", "MS", [1.5, 2.5, 3.5],
    ),
    "a label beside year and period": (
        "Series ID,Year,Period,Label,Value\nLNS1,2019,M11,2019 Nov,3.6\nLNS1,2019,M12,2019 Dec,3.5\nLNS1,2020,M01,2020 Jan,3.4(P)\n",
        {}, "2019-11", "MS", [3.6, 3.5, 3.4],
    ),
    "years by months with halves": (
        f"Consumer prices\nSeries Id:,CU00\nBase Period:,1982-84=100\nYears:,2014 to 2015\n\nYear,{','.join(MONTHS)},Annual,HALF1,HALF2\n"
        f"2014,{months(1, ',')},6.5,3.5,9.5\n2015,13,14,,,,,,,,,,,,,\n",
        {}, "2014-01", "MS", range(1, 15),
    ),
    "years by months with seasons": (
        f"Land-Ocean: Global Means\nYear,{','.join(MONTHS)},J-D,D-N,DJF,MAM,JJA,SON\n"
        f"1880,{months(1, ',')},-.17,***,***,-.11,-.17,-.20\n1881,-.20,.14{',***' * 16}\n",
        {}, "1880-01", "MS", [*range(1, 13), -0.2, 0.14],
    ),
    "one month of years by months": (
        f"Year,{','.join(MONTHS)}\n2001,{months(1, ',')}\n2002,{months(21, ',')}\n2003,{months(41, ',')}\n",
        {"column": "feb"}, "2001", "YS", [2, 22, 42],
    ),
    "aligned years by months with a repeated header": (
        "   GLOBAL Index in 0.01 degrees   base period: 1951-1980\n\n" + "".join(
            f"Year {' '.join(name.rjust(4) for name in MONTHS)}    J-D  Year\n{year} {months(first, ' ', 4)}    -17  {year}\n\n"
            for year, first in ((1880, 1), (1881, 13))
        ) + "Divide by 100 to get changes.\nExample  --  Table Value :  40\n",
        {}, "1880-01", "MS", range(1, 25),
    ),
    "a short last year, with its winter": (
        f"Areal values\nLast updated 01-Apr-2024 09:32\nyear {' '.join(name.lower().rjust(6) for name in MONTHS)}     win     ann\n"
        f"2022 {months(1, ' ', 6)}     ---    7.50\n2023 {months(13, ' ', 6)}    4.10    7.50\n2024 {months(25, ' ', 6, 2)}{' ' * 70}    5.29\n",
        {}, "2022-01", "MS", range(1, 27),
    ),
    "months by years": (
        "Month,2019,2020\n" + "".join(f"{name},{k + 1},{k + 13}\n" for k, name in enumerate(MONTHS)) + "Total,78,222\n",
        {}, "2019-01", "MS", range(1, 25),
    ),
    "a year and twelve numbers": (
        f" 1948 1950\n 1948 {months(1, ' ', 6)}\n 1949 {months(13, ' ', 6)}\n 1950     25{' -99.99' * 11}\n  -99.99\n  Index from 1948\n",
        {"missing": "-99.99"}, "1948-01", "MS", range(1, 26),
    ),
    "months without a name over the years": (
        f"      {' '.join(name.rjust(5) for name in MONTHS)}\n1950  {months(1, ' ', 5)}\n1951  {months(13, ' ', 5, 3)}\n",
        {}, "1950-01", "MS", range(1, 16),
    ),
    "running seasons": (
        " SEAS  YR   TOTAL   ANOM\n  OND 1950  25.1  -0.6\n  NDJ 1950  25.2  -0.8\n  DJF 1951  24.7  -1.5\n  JFM 1951  25.2  -1.3\n",
        {"column": "anom"}, "1950-11", "MS", [-0.6, -0.8, -1.5, -1.3],
    ),
    "a weather station with marks": (
        "Airfield\nLocation 507800E 176700N, Lat 51.479 Lon -0.449, 25m amsl\nEstimated data is marked with a * after the value.\n"
        "   yyyy  mm   tmax    tmin      af    rain     sun\n              degC    degC    days      mm   hours\n"
        "   1948  11    8.9     3.3     ---    85.0     ---\n   1948  12    7.9*    2.2     ---    26.0     ---\n"
        "   1949   1   14.2     3.8       9    14.0    97.1#\n   1949   2   15.4     5.1       0    35.0    88.0#  Provisional\n",
        {"column": "tmax"}, "1948-11", "MS", [8.9, 7.9, 14.2, 15.4],
    ),
    "semicolons and no header": (
        "1749;11;1749.873;  96.7; -1.0;   -1;1\n1749;12;1749.958; 104.3; -1.0;   -1;1\n1750;01;1750.042; 116.7; -1.0;   -1;1\n",
        {"column": 4}, "1749-11", "MS", [96.7, 104.3, 116.7],
    ),
    "days with no header": (
        "1818;01;30;1818.081;  65; 10.2;   1;1\n1818;01;31;1818.084;  -1; -1.0;   0;1\n1818;02;01;1818.086;  37;  7.7;   1;1\n"
        "1818;02;02;1818.089;  77; 11.1;   1;1\n",
        {"column": 5, "missing": -1}, "1818-01-30", "D", [65, NAN, 37, 77],
    ),
    "mid-year decimals": ("1700.5   8.3  -1.0\n1701.5  18.3  -1.0\n1702.5  26.7  -1.0\n", {}, "1700", "YS", [8.3, 18.3, 26.7]),
    "a gauge with a row of widths": (
        "# Data for 1 site, retrieved 2024-01-01 10:00:00\n#\nagency_cd\tsite_no\tdatetime\t149_00060\t149_00060_cd\n5s\t15s\t20d\t14n\t10s\n"
        + "".join(f"GS\t01646500\t2020-01-0{day}\t{day}00\tA\n" for day in (1, 2, 3)),
        {}, "2020-01-01", "D", [100, 200, 300],
    ),
    "a zone column over a clock change": (
        "site_no\tdatetime\ttz_cd\tflow\n" + "".join(
            f"016\t2020-11-01 0{hour}:00\t{zone}\t{k}\n" for k, (hour, zone) in enumerate([(0, "EDT"), (1, "EDT"), (1, "EST"), (2, "EST")])
        ),
        {}, "2020-11-01 04:00Z", "h", [0, 1, 2, 3],
    ),
    "a buoy": (
        "#YY  MM DD hh mm WDIR WSPD\n#yr  mo dy hr mn degT m/s\n2020 01 01 23 40 120  5.1\n2020 01 01 23 50 130   MM\n"
        "2020 01 02 00 00 125  5.3\n2020 01 02 00 10 110  5.4\n",
        {"column": "wspd", "missing": "MM"}, "2020-01-01 23:40", "10min", [5.1, NAN, 5.3, 5.4],
    ),
    "entity, code and year": (
        "Entity,Code,Year,Life expectancy\nAfrica,,1950,37\nAfrica,,1951,38\nAfrica,,1952,39\nGhana,GHA,1950,41\nGhana,GHA,1951,42\nGhana,GHA,1952,43\n",
        {"series": "Africa"}, "1950", "YS", [37, 38, 39],
    ),
    "prices at local midnight": (
        "Date,Open,Close\n" + "".join(f"2021-03-{day} 00:00:00-0{5 - (day > 14)}:00,1,{day}\n" for day in (10, 11, 12, 15, 16, 18)),
        {"column": "close"}, "2021-03-10", "B", [10, 11, 12, 15, 16, NAN, 18],
    ),
    "prices under three header rows": (
        "Price,Close,High\nTicker,ACME,ACME\nDate,,\n2021-03-01,1.5,2\n2021-03-02,2.5,3\n2021-03-03,3.5,4\n",
        {"column": "close"}, "2021-03-01", "D", [1.5, 2.5, 3.5],
    ),
    "quoted prices, newest first": (
        '"Date","Price","Vol.","Change %"\n"Jan 06, 2021","1,908.60","1.2K","-2.34%"\n"Jan 05, 2021","1,954.40","0.9M","0.40%"\n'
        '"Jan 04, 2021","1,946.60","","2.72%"\n',
        {"column": "price"}, "2021-01-04", "D", [1946.6, 1954.4, 1908.6],
    ),
    "search interest": (
        "Category: All categories\n\nWeek,flu: (Ghana)\n2020-01-05,45\n2020-01-12,<1\n2020-01-19,100\n",
        {"missing": "<1"}, "2020-01-05", "W-SUN", [45, NAN, 100],
    ),
    "a central bank's key and flags": (
        ';BBK01.SU0202;BBK01.SU0202_FLAGS\n;Zinssatz / Monatsendstand;\nEinheit;% p.a.;\nDimension;Eins;\nDezimalstellen;2;\n'
        "Stand vom;02.01.2024 10:11:12 Uhr;\n1999-01;3,00;\n1999-02;.;Kein Wert vorhanden\n1999-03;2,50;\n;Bemerkung: 2 Werte;\n",
        {}, "1999-01", "MS", [3, NAN, 2.5],
    ),
    "a date beside its period": (
        '"DATE","TIME PERIOD","HICP (ICP.M.U2)"\n"1997-01-31","1997Jan","2.0"\n"1997-02-28","1997Feb","1.8"\n"1997-03-31","1997Mar","1.6"\n',
        {}, "1997-01-31", "ME", [2, 1.8, 1.6],
    ),
    "French details and codes": (
        '"Libellé";"Indice des prix";"Codes"\n"idBank";"001759970";""\n"Dernière mise à jour";"15/03/2024 08:45";""\n"Période";"";""\n'
        '"2024-T1";"118.5";"P"\n"2023-T4";"117.2";"A"\n"2023-T3";"117.5";"A"\n',
        {}, "2023-07", "QS", [117.5, 117.2, 118.5],
    ),
    "vectors and coordinates": (
        '"REF_DATE","GEO","Products","UOM_ID","VECTOR","COORDINATE","VALUE","STATUS","DECIMALS"\n' + "".join(
            f'"2020-0{month}","{geo}","{item}","17","v{g}{i}","{g}.{i}","{month + 10 * g + 100 * i}","","1"\n'
            for month in (1, 2, 3) for g, geo in enumerate(["Canada", "Yukon"], 1) for i, item in enumerate(["All-items", "Food"], 1)
        ),
        {"series": ["Yukon", "Food"]}, "2020-01", "MS", [221, 222, 223],
    ),
    "months across, with footnotes": (
        '"Price index 1 2"\n"Frequency: Monthly"\n\n"Geography","Canada",,\n"Products 3","January 2024","February 2024","March 2024"\n'
        ',"2002=100",,\n"All-items","158.3","158.8","159.8"\n"Food","188.9","188.1","187.8"\n\nFootnotes:\n1,"The index is not a cost."\n',
        {"series": "food"}, "2024-01", "MS", [188.9, 188.1, 187.8],
    ),
    "ten rows about each series": (
        ",Employed ;  Persons ;,Jobless ;  Persons ;\nUnit,000,000\nSeries Type,Trend,Trend\nFrequency,Month,Month\nCollection Month,1,1\n"
        "Series Start,Feb-1978,Feb-1978\nSeries End,Apr-1978,Apr-1978\nNo. Obs,3,3\nSeries ID,A84423127L,A84423134K\n"
        "Feb-1978,6008.4,6.6\nMar-1978,6015.2,6.5\nApr-1978,6021.9,6.4\n",
        {"column": "A84423134K"}, "1978-02", "MS", [6.6, 6.5, 6.4],
    ),
    "a meter with start and end": (
        "Consumption (kWh), Start, End\n" + "".join(
            f"0.{k + 1}25, 2021-03-28T{start}, 2021-03-28T{end}\n" for k, (start, end) in enumerate(
                [("00:00:00+00:00", "00:30:00+00:00"), ("00:30:00+00:00", "02:00:00+01:00"), ("02:00:00+01:00", "02:30:00+01:00")])
        ),
        {}, "2021-03-28 00:00Z", "30min", [0.125, 0.225, 0.325],
    ),
    "a meter with date and clock apart": (
        "Name,A. Person\nAccount Number,123456\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,NOTES\n" + "".join(
            f"Electric,{day},{hour}:00,{hour}:59,0.{k + 1},kWh,\n" for k, (day, hour) in enumerate([("1/13/2021", 22), ("1/13/2021", 23), ("1/14/2021", "00")])
        ),
        {}, "2021-01-13 22:00", "h", [0.1, 0.2, 0.3],
    ),
    "days by hours": (
        f"Date,{','.join(f'{hour:02}:00' for hour in range(24))},Total\n2021-01-01,{months(0, ',', 0, 24)},276\n2021-01-02,{months(24, ',', 0, 24)},852\n",
        {}, "2021-01-01", "h", range(48),
    ),
    "hours that end at 24": (
        "Date,Hour,Demand\n2021-01-01,23,5\n2021-01-01,24,6\n2021-01-02,1,7\n2021-01-02,2,8\n", {}, "2021-01-01 23:00", "h", [5, 6, 7, 8],
    ),
    "months by days": (
        f"Year,Month,{months(1, ',', 0, 31)}\n2021,2,{months(1, ',', 0, 28)},,,\n2021,3,{months(29, ',', 0, 31)}\n", {}, "2021-02-01", "D", range(1, 60),
    ),
    "ranges of time": (
        '"Time (CET/CEST)","Load [MW]"\n"13.01.2021 00:00 - 13.01.2021 00:15","41"\n"13.01.2021 00:15 - 13.01.2021 00:30","42"\n'
        '"13.01.2021 00:30 - 13.01.2021 00:45","43"\n',
        {}, "2021-01-13", "15min", [41, 42, 43],
    ),
    "a logger with four header rows": (
        '"TOA5","Site","CR1000","1234","Std.32","CPU:a.CR1","5678","Table1"\n"TIMESTAMP","RECORD","AirT"\n"TS","RN","Deg C"\n"","","Avg"\n'
        '"2021-06-01 00:00:00",100,12.5\n"2021-06-01 00:10:00",101,"NAN"\n"2021-06-01 00:20:00",102,12.7\n',
        {"column": "airt"}, "2021-06-01", "10min", [12.5, NAN, 12.7],
    ),
    "a logger with events": (
        '"Plot Title: 1001"\n"#","Date Time, GMT-05:00","Temp, °C (LGR S/N: 1001)","Stopped"\n1,06/13/21 11:00:00 AM,21.5,\n'
        "2,06/13/21 12:00:00 PM,22.5,\n3,06/13/21 01:00:00 PM,23.5,\n4,06/13/21 01:12:41 PM,,Logged\n",
        {}, "2021-06-13 11:00", "h", [21.5, 22.5, 23.5],
    ),
    "a position above the table": (
        "latitude,longitude,elevation\n52.52,13.42,38.0\n\ntime,temperature (°C)\n2021-01-01T00:00,1.5\n2021-01-01T01:00,1.2\n2021-01-01T02:00,0.9\n",
        {}, "2021-01-01", "h", [1.5, 1.2, 0.9],
    ),
    "year and day of the year": (
        "-BEGIN HEADER-\nDates: 12/30/2020 through 01/01/2021\n-END HEADER-\nYEAR,DOY,T2M\n2020,365,1.5\n2020,366,2.5\n2021,1,3.5\n",
        {}, "2020-12-30", "D", [1.5, 2.5, 3.5],
    ),
    "packed dates and a station number": (
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n  433;2021013122;    3;   1.5;eor\n  433;2021013123;    3;   1.2;eor\n  433;2021020100;    3;   0.9;eor\n",
        {}, "2021-01-31 22:00", "h", [1.5, 1.2, 0.9],
    ),
    "a header in a comment": (
        "# SOURCE: an institute\n# STN  LON  LAT\n# 260  5.18 52.1\n#\n# STN,YYYYMMDD,   TG\n\n  260,20210130,   15\n  260,20210131,  -12\n  260,20210201,    9\n",
        {"column": "tg"}, "2021-01-30", "D", [15, -12, 9],
    ),
    "months as packed numbers": (
        "Title: Anomalies\nUnits: Degrees\nMissing: -999\nDate,Value\n188011,-0.1\n188012,-0.2\n188101,0.3\n", {}, "1880-11", "MS", [-0.1, -0.2, 0.3],
    ),
    "years over quarters": (
        "Region,2019,,,,2020,\n,Q1,Q2,Q3,Q4,Q1,Q2\nNorth,1,2,3,4,5,6\nSouth,7,8,9,10,11,12\n", {"series": "South"}, "2019-01", "QS", range(7, 13),
    ),
    "years over sexes": (
        "Region,2019,,2020,,2021,\n,Men,Women,Men,Women,Men,Women\nNorth,1,2,3,4,5,6\nSouth,7,8,9,10,11,12\n",
        {"series": ["South", "Women"]}, "2019", "YS", [8, 10, 12],
    ),
    "a name on its first row only": (
        "Region,Year,Sales\nNorth,2001,1\n,2002,2\n,2003,3\nSouth,2001,4\n,2002,5\n,2003,6\n", {"series": "South"}, "2001", "YS", [4, 5, 6],
    ),
    "stores by number": (
        "Store,Date,Sales\n" + "".join(f"{store},2021-01-{day},{store * day}.5\n" for store in (1, 2) for day in (13, 14, 15)),
        {"series": 2}, "2021-01-13", "D", [26.5, 28.5, 30.5],
    ),
    "weeks of a year": (
        "REGION,YEAR,WEEK,ILI\nX,2020,52,1.5\nX,2020,53,2.5\nX,2021,1,3.5\n", {}, "2020-12-21", "W-MON", [1.5, 2.5, 3.5],
    ),
    "weeks from Sunday": ("YEAR,WEEK,ILI\n2014,52,1.5\n2014,53,2.5\n2015,1,3.5\n", {}, "2014-12-21", "W-SUN", [1.5, 2.5, 3.5]),
    "row names from R": ('"","time","x"\n"1",1949,112\n"2",1949.08333333333,118\n"3",1949.16666666667,132\n', {}, "1949-01", "MS", [112, 118, 132]),
    "row names without a heading": ('"year" "x"\n"1" 1949 112\n"2" 1950 118\n"3" 1951 132\n', {}, "1949", "YS", [112, 118, 132]),
    "a table in Markdown": (
        "```\n| date | sales |\n|------|------:|\n| 2021-01 | 5 |\n| 2021-02 | 6 |\n| 2021-03 | 7 |\n```\n", {}, "2021-01", "MS", [5, 6, 7],
    ),
    "aligned with a blank cell": (
        "date          rain    sun\n2021-01-01     1.5    7.5\n2021-01-02            6.5\n2021-01-03    12.5    5.5\n",
        {"column": "rain"}, "2021-01-01", "D", [1.5, NAN, 12.5],
    ),
    "aligned with spaces in names and times": (
        "country        time               load\n" + "".join(
            f"{name:14} 2021-01-01 0{hour}:00   {hour + k}\n" for k, name in enumerate(["South Africa", "Togo"]) for hour in (1, 2, 3)
        ),
        {"series": "South Africa"}, "2021-01-01 01:00", "h", [1, 2, 3],
    ),
    "a series in each column": ("date,North,South\n2021-01,1,4\n2021-02,2,5\n2021-03,3,6\n", {"series": "south"}, "2021-01", "MS", [4, 5, 6]),
    "names that look like months": ("Year,M1,M2,M3\n2001,1,2,3\n2002,4,5,6\n2003,7,8,9\n", {"column": "M2"}, "2001", "YS", [2, 5, 8]),
    "one series in two rows": ("Year,2001,2002,2003\nSales,5,6,7\n", {}, "2001", "YS", [5, 6, 7]),
    "values that look like years": ("year,price\n2001,1990\n2002,2005\n2003,2010\n", {}, "2001", "YS", [1990, 2005, 2010]),
    "totals between the years": (
        "Year,Quarter,Sales\n2019,Q3,1\n,Q4,2\n,Total,3\n2020,Q1,4\n,Q2,5\n,Total,9\n", {}, "2019-07", "QS", [1, 2, 4, 5],
    ),
    "minus signs that fill the gaps": (
        "Week       SST SSTA\n03JAN1990 23.4-0.4\n10JAN1990 23.4 0.8\n17JAN1990 24.2-0.3\n", {"column": "ssta"}, "1990-01-03", "W-WED", [-0.4, 0.8, -0.3],
    ),
    "percent signs as comments": (
        "% Estimated 1951-1980: 14.1 +/- 0.02\n%\n% Year, Month,  Anomaly, Unc.\n  1850     1    -0.801  0.482\n  1850     2    -0.102  0.592\n",
        {"column": 3}, "1850-01", "MS", [-0.801, -0.102],
    ),
    "a thirteenth month for the year": ("YYYYMM,Value\n197311,1\n197312,2\n197313,3\n197401,4\n", {}, "1973-11", "MS", [1, 2, 4]),
    "a code that never varies": (
        "date,state,fips,cases\n" + "".join(f"2020-03-0{day},{state},{day * day}\n" for day in (1, 2, 3) for state in ("Ohio,39", "Utah,49")),
        {"series": "Utah", "cumulative": True}, "2020-03-02", "D", [3, 5],
    ),
    "years counted from 1": ("Month,Sales\n1-11,5\n1-12,6\n2-01,7\n2-02,8\n", {}, "2001-11", "MS", [5, 6, 7, 8]),
    "a clock with points": (
        "Date;Time;CO\n10/03/2004;22.00.00;2,6\n10/03/2004;23.00.00;2\n11/03/2004;00.00.00;1,2\n", {}, "2004-03-10 22:00", "h", [2.6, 2, 1.2],
    ),
    "tables side by side": (
        "date,a,,date,b\n2020-01,1,,2021-05,7\n2020-02,2,,2021-06,8\n2020-03,3,,,\n", {"column": "b"}, "2021-05", "MS", [7, 8],
    ),
    "financial years by months": (
        f"Year,{','.join(MONTHS[3:] + MONTHS[:3])}\n2019/20,{months(1, ',')}\n2020/21,{months(13, ',')}\n", {}, "2019-04", "MS", range(1, 25),
    ),
    "months by their initials": (
        f"Year,J,F,M,A,M,J,J,A,S,O,N,D\n2019,{months(1, ',')}\n2020,{months(13, ',')}\n", {}, "2019-01", "MS", range(1, 25),
    ),
    "whole lines in quotes": ('"date,v"\n"2020-01,5"\n"2020-02,6"\n"2020-03,7"\n', {}, "2020-01", "MS", [5, 6, 7]),
    "a date of export below": ("date,v\n2020-01,5\n2020-02,6\n\n2024-05-06,exported\n", {}, "2020-01", "MS", [5, 6]),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    text, options, first, frequency, values = LAYOUTS[name]
    y = lw.read(io.StringIO(text), **options)
    np.testing.assert_array_equal(y.to_numpy(), list(values))
    assert list(y.index) == list(pd.date_range(first, periods=len(y), freq=frequency))
    assert y.index.freq == frequency
