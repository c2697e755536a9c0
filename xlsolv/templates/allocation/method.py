"""The audit copy's Method sheet."""

METHOD = {
    "Equations": (
        "P(t) is the scheme's payment on date t at today's prices, less contributions, and F(t) is its mean. "
        "The price index I(t) is exp(j t + ∫x), where dx = -a x dt + σ dW; for fixed pensions it is 1.",
        "Statutory reserve: L(0) = Σ F(t) E[I(t)] (1 + i)^-t. The assets are A(0) = (1 + margin) L(0). L(t) "
        "is the same sum for the survivors of a path, with the inflation expected given x(t).",
        "The risky asset follows dX/X = μ dt + σ dB and the riskless one is Y(t) = exp(r t). With a risky "
        "share θ, the fund is worth V(t) = θ X(t) + (1 - θ) Y(t) if bought and held. If rebalanced, it "
        "returns to θ at each year's end.",
        "The cost of the pensions is Λ = Σ P(t) I(t) / V(t). The economic reserve is E[Λ], economic equity "
        "is A(0) - E[Λ], and the surplus left to shareholders is A(0) - Λ, in today's money.",
        "Var Λ = Var E[Λ | markets] + E Var[Λ | markets]. The first part is financial, inflation included, "
        "and grows with the square of the number of members. The second is mortality, and grows with that "
        "number.",
        "Ruin: at some year's end, after that date's payment, the assets are below L(t), or below 0. Deaths "
        "and markets are simulated once, and serve every share.",
        "A figure with a standard error of 0 comes from numerical integration. The others are simulated.",
    ),
    "Assumptions": (
        "Lives are independent of one another and of markets, and follow the table. The same table values "
        "the statutory reserve.",
        "The statutory rate never changes. With a curve, later reserves use its forward rates.",
        "Pensions are met by selling both assets in proportion to their values. There are no expenses, "
        "taxes, profit sharing, dividends, new members or new capital.",
        "Indexation applies from today to pensions, deferred pensions and contributions alike, and follows "
        "prices down as well as up.",
        "A spouse's pension runs from the member's death, but not before the member's retirement date. The "
        "payment for the period in which a member retires is split by time.",
        "Options: a Vasicek rate for the riskless account; Merton's jumps, which leave the expected return "
        "at μ; two regimes; and correlations between the risky asset, inflation and the short rate.",
    ),
    "Limits": (
        "Mortality risk is chance alone: the table itself is taken as right, so longevity risk is left out.",
        "Ruin is tested at year ends only, until the last life ends. It is not a one-year solvency measure.",
        "The optimum is flat, and moves a great deal with the volatility. Read it with its range and the "
        "sensitivity table.",
        "Above 5,000 lives, or 600 different lives (200 with spouses), only the 200 largest pensions are "
        "simulated one by one. The rest are drawn together from a normal distribution with their exact mean "
        "and covariance, and a warning says so. This affects ruin and the surplus only.",
    ),
    "Departures": (
        "The source is the presentation on asset allocation by maximising economic equity, 14th AFIR "
        "Colloquium, 2004. Its slides swap the names of the two parts of the variance; here Var E[Λ | "
        "markets] is the financial one.",
        "The slides simulate E[Λ], and find an optimum of 8.85%. Here it is integrated, which gives 7.82% on "
        "the synthetic scheme.",
        "The slides' census is not published. The synthetic one has its size, reserve and duration, but does "
        "not reproduce their probabilities of ruin or their split of the variance.",
    ),
}
