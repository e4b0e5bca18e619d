"""The sections of the report: which figures and tables each kind of folder gets."""
