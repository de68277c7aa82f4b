"""The public functions and results of modelling. They check arguments, label arrays and word notes, and no more."""
