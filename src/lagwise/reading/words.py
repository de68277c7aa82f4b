"""The words that tables use for times, series and totals, in the main European languages, without accents."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u200e\u200f\u202a-\u202e\ufeff]")


def tidied(text: str) -> str:
    """The text as it looks: one spelling of each accent, single spaces, nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def folded(text: str) -> str:
    """The text without letter case, accents or a final full stop, for comparing names."""
    text = tidied(text)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("’", "'"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return text.casefold().rstrip(".")


def _set(text: str) -> frozenset[str]:
    return frozenset(folded(word) for word in text.split())


# English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Finnish, Polish, Czech, Hungarian, Romanian,
# Turkish, Russian and Greek, with the genitive where dates use it.
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari tammikuuta styczeń stycznia leden ledna ianuarie "
    "ocak январь января ιανουάριος ιανουαρίου",
    "february februar feber février febrero febbraio fevereiro februari helmikuuta luty lutego únor února februarie "
    "şubat февраль февраля φεβρουάριος φεβρουαρίου",
    "march märz maerz mrz mars marzo março maart mrt marts maaliskuuta marzec marca březen března március martie "
    "март марта μάρτιος μαρτίου",
    "april avril abril aprile huhtikuuta kwiecień kwietnia duben dubna április aprilie nisan апрель апреля "
    "απρίλιος απριλίου",
    "may mai mayo maggio maio mei maj toukokuuta maja květen května május mayıs май мая μάιος μαΐου",
    "june juni juin junio giugno junho kesäkuuta czerwiec czerwca červen června június iunie haziran июнь июня "
    "ιούνιος ιουνίου",
    "july juli juillet julio luglio julho heinäkuuta lipiec lipca červenec července július iulie temmuz июль июля "
    "ιούλιος ιουλίου",
    "august août agosto augustus augusti elokuuta sierpień sierpnia srpen srpna augusztus ağustos август августа "
    "αύγουστος αυγούστου",
    "september septembre septiembre setiembre settembre setembro syyskuuta wrzesień września září szeptember "
    "septembrie eylül сентябрь сентября σεπτέμβριος σεπτεμβρίου",
    "october oktober octobre octubre ottobre outubro lokakuuta październik października říjen října octombrie ekim "
    "октябрь октября οκτώβριος οκτωβρίου",
    "november novembre noviembre novembro marraskuuta listopad listopada listopadu noiembrie kasım ноябрь ноября "
    "νοέμβριος νοεμβρίου",
    "december dezember décembre diciembre dicembre dezembro desember joulukuuta grudzień grudnia prosinec prosince "
    "decembrie aralık декабрь декабря δεκέμβριος δεκεμβρίου",
)
_MONTH_NAMES = {name: number for number, spellings in enumerate(_MONTHS, 1) for name in _set(spellings)}
# Three running months by their initials, which stand for the middle one.
SEASONS = {"djfmamjjasondj"[first : first + 3]: first + 1 for first in range(12)}


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """The month of a folded name, or of an abbreviation that fits no other month."""
    if word == "mar":  # also begins the Finnish November
        return 3
    if exact := _MONTH_NAMES.get(word) or SEASONS.get(word):
        return exact
    fitting = {number for name, number in _MONTH_NAMES.items() if name.startswith(word)}
    return fitting.pop() if len(word) >= 3 and len(fitting) == 1 else None


_WEEKDAYS = _set(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag "
    "sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo "
    "lunedì martedì mercoledì giovedì venerdì sabato domenica segunda terça quarta quinta sexta feira maandag dinsdag "
    "woensdag donderdag vrijdag zaterdag zondag"
)


def is_weekday(word: str) -> bool:
    return len(word) >= 2 and any(name.startswith(word) for name in _WEEKDAYS)


FILLERS = _set("de del of the st nd rd th er e eme o at um a le den fy cy r г года 年 月 日 년 월 일")
# The letter or word beside the number of a period, as in 2019Q1 and "1. Quartal".
MARKERS = {
    "quarter": _set("q t k kv qtr quarter quartal trim trimestre kwartaal kvartal vj"),
    "period": _set("m mm"),
    "week": _set("w wk week kw woche semaine semana settimana uke vecka u"),
    "half": _set("h s half hj halbjahr semester semestre"),
}
ROMAN = {numeral: number for number, numeral in enumerate("i ii iii iv v vi vii viii ix x xi xii".split(), 1)}  # noqa: SIM905

# Column names.
PARTS = {
    "year": _set("year years yr yyyy yy jahr année an año anno ano jaar år vuosi rok év год"),
    "quarter": _set("quarter qtr q quartal trimestre kwartaal kvartal"),
    "month": _set("month months mon mo mm mn mth m monat mois mes mese maand månad måned kuukausi miesiąc měsíc месяц"),
    "week": _set("week weeks wk ww epiweek woche kw kalenderwoche semaine semana settimana vecka uke"),
    "yearday": _set("doy yday jday dayofyear julian"),
    "day": _set("day days dd dy da d tag jour día giorno dag päivä dzień den день"),
    "hour": _set("hour hours hr hh h he hhmm time uhrzeit zeit klo tid tijd stunde heure hora ora uur"),
    "minute": _set("minute minutes min mm mn mi minuto"),
    "second": _set("second seconds sec ss sekunde seconde"),
}
DATES = _set("date dates datetime timestamp ds dt datum fecha dato päivämäärä дата yyyymm yyyymmdd yearmonth epoch")
DATES |= _set("unix unixtime")
TIMES = DATES | _set("time t period zeit zeitraum temps période periodo tiempo tempo tid tijd periode perioden step")
TIMES |= _set("xvalue xaxis")  # as instruments call it
COUNTERS = _set("index idx i n no nr obs observation row sample rownames unnamed #")
IDS = _set("id series key code station store item sku site sensor ticker symbol")
VALUES = _set("value values y val wert valeur valor valore waarde")
TEMPERATURES = _set("temp temperature temperatur temperatura température kelvin")
TRUE = _set("true t yes y on x 1 wahr ja vrai oui verdadero si sim vero waar")
FALSE = _set("false f no n off 0 falsch nein faux non falso não onwaar nee nej")
TOTALS = _set(
    "total totals totale totaal totalt subtotal all sum summe gesamt insgesamt ensemble average avg mean annual year "
    "jahr durchschnitt jahresdurchschnitt mittel moyenne media promedio suma somme ytd min max minimum maximum"
)


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name such as "ReportDate", "obs_value" or "Time (s)"."""
    return tuple(re.findall(r"[^\W\d_]+|#", folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))))


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether the name is one of the words or has one in it. A word of a letter or two must be the whole name."""
    bare = words_of(re.sub(r"[(\[].*", "", name))
    return "".join(bare) in vocabulary or any(word in vocabulary for word in bare if len(word) > 2 or word == "id")
