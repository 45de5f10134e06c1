"""What a column's name says of its values."""

import re


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(f"^(?:{pattern})$")


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d])")


def says(pattern: re.Pattern[str], name: str) -> bool:
    """Whether a pattern below fits a name, in any style: peak_flow, Peak flow, peakFlow."""
    return bool(pattern.search(_words(name)))


def _words(name: str) -> str:
    """The name in lower case, with its words one space apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+|/", spaced.lower()))


# What `read_table`, pandas and R call a column that had no name.
MADE_UP = _whole(r"(column |unnamed |v|x)?\d+")

_ZONE = r"( utc| gmt| lst| local\b.*)?"
YEAR = _whole(
    r"((water|hydro\w*|calendar|cal|obs) ?)?"
    r"(years?|yr|yy|yyyy|wy|jahr|jaar|ann[ée]e|a[ñn]o|anno|år)"
)
MONTH = _whole(r"months?|mm|mo|mn|mon|mth|monat|maand|mois|mes|mese")
DAY = _whole(r"days?|dd|dy|da|day of month|tag|dag|jour|d[ií]a|giorno")
DAY_OF_YEAR = _whole(r"doy|yday|jday|day|day of year|julian( day)?")
HOUR = _whole(rf"(hours?|hh|hr|h|stunde|uur|heure|hora){_ZONE}")
MINUTE = _whole(r"minutes?|mm|mn|mi|min")
CLOCK = _whole(rf"(time|hhmm|hrmn){_ZONE}")
_CALENDAR = r"date|dt|datetime|datum|fecha|y{4}mm\w*|aaaamm\w*"
CALENDAR, DATE = _word(_CALENDAR), _word(f"{_CALENDAR}|time|timestamp|epoch")

GROUP = _whole("group|treatment|batch|diet|class|factor")
ELEMENT = _whole(
    r"(element|elem|param|parameter|variable|data ?type|measure)( code| name| id| cd)?"
)
_PLACE = r"(station|stations|stn|site|gauge|gage|river|buoy|location)"
PLACE = _whole(
    rf"(.* )?{_PLACE} ?(id|no|nr|number|num|code|name)|station|stn|site|location|staid|num poste"
)
# A bare "gauge" or "river" may head a column of readings, so it names a place only if the column
# holds text.
PLACE_IN_WORDS = _whole(_PLACE)
COORDINATE = _whole(r"(lat(itude)?|lon(g|gitude)?|easting|northing)( [xy])?")
# Whole numbers that describe a row, and that nobody measured to fit.
LABEL = _whole(
    r"(month|day|date|time) of .*|doy|hour|minute|second|index|row|rank|cycle|wmo|wban"
    r"|(.* )?(id|code|cd|no|nr|number|num|cnt|ind|ctime)|(sou|sta|usaf|obj)id|obs time"
    r"|alti(tude)?|elevation|period over .*|year last .*"
)
FLAG = _whole(
    r"(.* )?([mqs]?flags?|quality|qc|qual|attributes|status|sym)( .*)?"
    r"|q [a-z]{2}|qn( \d+)?|\w+ \w+ q"
)

_UPPER = r"(an?n?|t)?max(imum|ima)?|peaks?|high(est)?|tx|hq"
MAXIMA = _word(_UPPER)
ANNUAL = _word(r"annual|yearly|amax|amin|max(imum|ima)|min(imum|ima)")
PEAKS = _word("peaks?|pot|storms?")
EXCESS = re.compile("excess")
# Words that can only mean the lowest values, in the languages of the larger agencies.
LOWEST = r"\w*m[ií]nim(?:um\w*|a|as|o|ale|ales)|lowest|tiefst\w*|niedrigst\w*|laagste|lägsta"
# In a name, abbreviations count too. TN is the usual code for a minimum temperature, and agencies
# add letters to it; but TNx is the highest of those. In "15 min" and "l/min", min means minutes.
_LOWER = _word(
    rf"(?<!\d)(?<!/ )(?<!per )(?:{LOWEST}|(an?n?|t|ta|tas|tl|temp|q)?min|min(t|temp\w*)"
    r"|low|tn(?!x)[a-z]{0,3}|mam|nq|nm7q)"
)
_MINUTES = re.compile(r"(?<![^\W\d]\d)(?<![^\W\d])\d+ min\b|\b(duration|time|length) min\b")

# The quantities that are usually wanted: the flow and not the stage, or in a table of months the
# annual value.
_WANTED = _word(
    r"flow|discharge|rain(fall)?|precip\w*|prcp|rr|rsk|wvht|hs|hm0"
    r"|value|verified|observed|^ann(ual)?$"
)
DIRECTION = _word(r"w?dir|\w*direc(tion|ci[oó]n)|\w*richt(ung|ing)|mwd")
_UNLIKELY = _word(r"w?dir(ection)?|wd|mwd|predicted|prediction|sigma|error|probability")
_UNIT = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]$|[_ ]([cm]?m|ft|m3s|cfs|hPa|kts?)$")


def means_minima(name: str) -> bool:
    """Whether the name speaks of low values, before it does of high ones."""
    words = _MINUTES.sub("", _words(name))
    low, high = _LOWER.search(words), MAXIMA.search(words)
    return low is not None and (high is None or low.start() < high.start())


def preference(name: str) -> tuple[bool, ...]:
    """A sort key that is higher for a name that someone is likelier to want return levels of."""
    return not says(_UNLIKELY, name), says(MAXIMA, name), says(_WANTED, name)


def unit(name: str) -> str:
    """The unit with which a name such as "height_m" or "Flow (cfs)" ends, or ""."""
    match = _UNIT.search(name)
    found = (match[1] or match[2]) if match else ""
    return "inches" if found == "in" else found
