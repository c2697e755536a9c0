"""What the titles over a table by age say of its rates, in English, French and German."""

from collections.abc import Iterable

from xlsolv.inputs.spelling import phrases, saying

DEATH = phrases("mortali", "death", "dying", "deces", r"\w*sterb", "life tables?", "table de survie")
CHANCES = phrases("probabilit", "quotient", r"\w*wahrscheinlichkeit", r"q ?[xy]\b")
CENTRAL = phrases(
    "central (death |mortality )?rates?",
    r"(death|mortality) rates? central$",
    r"taux (de (mortalite|deces) )?centra(l|ux)\b",
    r"zentrale\w* sterbe",
    "sterbeziffer|deathrate|tasas? centrales?|tass[oi] central|deaths (over |divided by )?(central "
    ")?exposures?$",
    "age specific (death|mortality) rate",
    r"death rates (period |cohort )?\dx\d",
    r"m ?x\b",
)
MAY_BE_CENTRAL = phrases(
    "death rates?",
    "sterberate",
    "rates? central(?! (scenario|estimate|case|projection))",
    r"per \d[\d ]* (population|inhabitants)",
)
OTHER_EVENT = phrases(
    r"(re)?marr?iage|wiederheirat|\w*verheiratung",
    r"lapses?\b|withdrawal|surrender|persistency|turnover|terminations?\b|rachat|storno|fluktuation",
    r"incidence|disablement|invalidisierung|entree en (invalidite|incapacite)|recover(y|ies)|reaktivierung",
    r"(disability|invalidity|retirement) (rates|probabilit)|morbidity|sickness|fertility|fecondite",
)
FORCE = phrases(
    "forces? (of mortality|de mortalite)|taux instantane|sterb(e|lichkeits)intensitat|hazard rate"
)
OTHER_FUNCTION = phrases(
    r"life expectanc|expectation of life|esperances? de vie|\w*lebenserwartung",
    FORCE.pattern,
    "survival (probabilit|rate)|probabilit[a-z]* (of surviv|de survie)|uberlebenswahrscheinlichkeit",
    r"annuity (factors|values)|\w*barwert|exposures? to risk|population size|numbers? of deaths",
    r"deaths (period |cohort )?\dx\d",
)
NO_DEATH_RATES = phrases(
    OTHER_FUNCTION.pattern,
    r"improvement (rate|factor|scale)|scale \w+ improvement|taux d amelioration|trendfaktor",
    r"population (by|par) age|population (estimates|counts)|bevolkerung nach alter",
)
"""In a title, over a column that doesn't say what it holds."""
IMPROVING = phrases(r"improvement|reduction|amelioration|trend|\w*verbesserung|scale\b")
BY_CALENDAR_YEAR = phrases(
    r"calendar|period\b|calendaire|du moment|perioden(sterbe)?tafel|kalenderja|(berichts|beobachtungs)jahr",
    "(annual|yearly) (life|mortality) tables|jahrliche sterbetafeln|tables (de mortalite )?annuelles",
    "years? of (death|observation)|annees? (de deces|d observation|civile)",
)
BY_BIRTH_YEAR = phrases(
    r"(?<!at )birth|born\b|generation|generazion|generaci|[ck]ohort|(?<!la )naissance|geburtsjahr|jahrgang",
    r"geboorteja|nacimiento|nascita|tg ?[hf] ?\d\d|tg ?\d\d ?[hf]",
)


def of_another_event(texts: Iterable[str]) -> str | None:
    """Rates of remarriage or lapse are called qx too, so only a title tells."""
    for text in texts:
        if saying(DEATH, [text]):
            return None
        if saying(OTHER_EVENT, [text]):
            return text
    return None
