"""The text of the audit copy's Method sheet."""

METHOD = {
    "Equations": (
        "For a premium of 1, each survivor is owed L = exp(rG N + μ (exp(βN) - 1)/β) after N years: the "
        "guaranteed return, and the mortality credit of a Gompertz tariff.",
        "The short rate follows dr = a (b - r) dt - σr dWr. The fund Y keeps constant shares in cash, in "
        "bonds of constant maturity K and in equity, so dY/Y = (r + m) dt + σ1 dWr + σ2 dW. Here σK = σr (1 "
        "- exp(-aK))/a, m = xB σK λr + xS σS λS, σ1 = xB σK + xS σS ρ and σ2 = xS σS √(1 - ρ²).",
        "The real force of mortality follows dλ = γ λ dt + ν dW, and a share S = exp(-∫λ) survives. Each "
        "survivor has A = Y/S, whose log is normal. Its variance σ² has a financial part, a longevity part "
        "and, if mortality is correlated with the markets, a covariance part.",
        "The default probability is Φ((ln L - E ln A)/σ). The safety level α is the annual confidence to "
        "the power N, unless one confidence is fixed. With z the normal quantile of 1 - α, VaR capital held "
        "in the fund is L/exp(E ln A + σz) - 1. TVaR capital is L/E[A | its worst 1 - α] - 1.",
        "Capital C held in cash earns the savings account Z and the mortality credit. VaR capital makes "
        "P(Y + CZ < LS) equal 1 - α. TVaR capital makes the mean of (Y + CZ)/S over its own worst 1 - α "
        "equal L. Each is the root of an integral over one normal variable.",
        "With two regimes, the assets are equity alone and L = exp(rG N). A Markov chain picks each step's "
        "drift and volatility. Given the steps spent in each regime ln A is normal, and their number has an "
        "exact distribution, so ln A is a finite mixture of normals. Cash earns the constant cash rate.",
    ),
    "Assumptions": (
        "There is one premium and one payment, at maturity, to survivors only. There are no lapses, "
        "expenses, bonuses or taxes. The fund is rebalanced continuously and at no cost.",
        "The portfolio is large, so only the uncertainty of the cohort's mortality counts, and not the "
        "chance of who dies. Probabilities are real-world ones, with constant prices of risk.",
        "A curve replaces the short rate's mean path by the one that makes expected discount factors equal "
        "the curve's. The bonds' risk premium comes on top of that.",
    ),
    "Limits": (
        "Default is judged at maturity alone; the fund may be below the guarantee's value before then. The "
        "one-year view is a guarantee that matures in a year. It is not the Solvency II SCR, which revalues "
        "the whole liability after one year.",
        "Long horizons rest on the risk premiums, which are hard to estimate and are taken as known. A "
        "safety level of 99.5% a year is only 86% over 30 years.",
        "The short rate and the force of mortality are Gaussian, and can turn negative. A run warns when "
        "mortality has a chance of 1% or more of doing so.",
        "Negative capital in cash is a loan to the shareholder at the short rate. Standard errors measure "
        "the simulation's noise, not doubt about the assumptions.",
    ),
    "Departures": (
        "The source is Devolder and Piscopo's slides, Valuation and solvency of long term insurance "
        "liabilities. They give no result in figures.",
        "The slides have η2 = -2 (σr²/a² + σ1 σr/a). The inner sign is a minus.",
        "Their longevity variance has 2 exp(2γN) on one slide and 2 exp(γN) on another. It is ν² (2γN - 4 "
        "exp(γN) + exp(2γN) + 3)/(2γ³).",
        "The VaR on their tail slide has exp(γ) for exp(γN).",
        "They leave TVaR capital as an equation, and capital in cash and correlated mortality as remarks. "
        "All three are solved here. Their transition probabilities are monthly.",
    ),
}
