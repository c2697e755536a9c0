"""The text of the audit copy's Method sheet."""

METHOD = {
    "Equations": (
        "Savers are credited the short rate r plus an excess ω. Both revert to a mean: dω = k (ω∞ - ω) dt + "
        "σ dW, and likewise r. Crediting and discounting at r cancel, so the best estimate depends on ω "
        "alone.",
        "The integral of ω to time t is normal. With B = (1 - exp(-kt))/k, its mean is m = ω∞ t + (ω(0) - "
        "ω∞) B and its variance is v = σ² (t - B - k B²/2)/k². Then θ = exp(m + v/2).",
        "Linear cyclical lapses have the force -ηω. Then θ1 = exp((1 + η) m + (1 + η)² v/2) and θ2 = -η θ1 "
        "(m' + (1 + η) σ² B²/2). One-sided lapses have the force η max(-ω, 0), and θ1 and θ2 then solve a "
        "Feynman-Kac equation, numerically.",
        "With l(u) the share of a contract that structural lapses and deaths leave after u years, its best "
        "estimate over its reserve is the sum over u = 1 … T of (l(u - 1) - l(u)) θ1(u) + l(u - 1) θ2(u), "
        "plus l(T) θ1(T). Continuous timing takes the integral in place of the sum.",
        "Each year, with q the structural exit rate and μ the cyclical force at the year's start, exits "
        "take F = PM (1 - (1 - q) exp(-μ)), the reserve PM becomes PM (1 - q) exp(r + ω - μ), and the "
        "assets A become A exp(X) - F, where the log return X is normal. The proportional recursion has A "
        "exp(X) (1 - F/PM). Maturities are paid, and contributions received, at the year's end.",
        "Own funds E are the assets less the best estimate. The SCR is E less exp(-r) times the 0.5% "
        "quantile of next year's E (at a confidence of 99.5%). Given the shock to ω, next year's assets are "
        "lognormal, so that quantile is the root of one integral. It is computed for every path and year, "
        "to within a millionth of today's SCR.",
        "A breach is own funds under the larger of the SCR and 0. The extra capital is a quantile of the "
        "least amount that saves each path in every year. It is invested like the other assets, and so "
        "raises the SCR.",
    ),
    "Assumptions": (
        "All contracts earn the same credited rate. There is no guaranteed minimum rate, expense, tax, "
        "dividend or risk margin. Deaths and structural lapses are fully diversified.",
        "The assets have one lognormal return, whose mean does not follow the short rate. A stress of the "
        "short rate therefore leaves today's assets and their expected return as they are.",
        "Correlations apply to the yearly shocks. A curve shifts the short rate so that expected discount "
        "factors equal the curve's in the model's yearly steps.",
        "Contributions top up the contracts in force in proportion to their reserves. Today's best estimate "
        "leaves them out; each year's SCR includes those of the following year.",
    ),
    "Limits": (
        "This is a model for the ORSA, not the standard formula. Its SCR covers asset returns and the "
        "excess rate; there is no mass lapse, mortality, expense or operational risk in it.",
        "Linear lapses turn negative when ηω exceeds the structural force. Details shows how often.",
        "The SCR can be zero or negative when the short rate is far below the assets' expected return. Such "
        "paths have no ratio: in the quantiles of coverage they rank highest, or lowest if their own funds "
        "are negative.",
        "Nobody intervenes. A path goes on after a breach, and negative assets are a debt that grows at the "
        "assets' return. Standard errors measure the simulation's noise, not doubt about the assumptions.",
    ),
    "Departures": (
        "The source is Bonnin, Planchet and Juillard, Best estimate calculations of savings contracts by "
        "closed formulas: application to the ORSA, version 2.7 (2013).",
        "The paper's v(t) adds σ² (1 - exp(-kt))²/(2k³), which must be subtracted. Its second form of v(t), "
        "and the v2(t) derived from it, are also wrong: the slope of v is σ² B².",
        "The paper's yearly steps have 1 - exp(-k) under the root. The exact step has 1 - exp(-2k).",
        "The paper defines coverage as assets over the SCR, but its Table 1 shows own funds over the SCR, "
        "as here.",
        "The paper simulates the SCR on one path a year. Details repeats that procedure beside the exact "
        "SCR.",
        "The paper's Table 1 (165, 137, 141, 150, 161 and 171%) does not follow from its appendix, which "
        "omits the initial assets. Assets of 121.5 give its 165% today; later years are lower here. Nothing "
        "else is fitted.",
    ),
}
