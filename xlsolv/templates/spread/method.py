"""The text of the audit copy's Method sheet."""

METHOD = {
    "Equations": (
        "After K. van den Broek, Long-Term Insurance Products and Volatility under the Solvency II "
        "Framework. Equation numbers are the paper's.",
        "A payment at year m is sold for its default-free price P(0, m), and the premium buys zero-coupon "
        "credit bonds. With a yearly chance of default p and a spread s(t), a surviving bond is worth "
        "B(t, m) = ((1 - p) exp(-s(t)))^(m - t) P(t, m) (2.32). P is Vasicek's, or Hull and White's when a "
        "curve is given.",
        "In year t, with k = m - t years then left, the spread moves by a normal step of variance σ0² + "
        "σ1²/k². Relative to P, a surviving bond grows by G = exp(s(t - 1) - k (s(t) - s(t - 1)))/(1 - p). "
        "The variance of ln G is v = k² σ0² + σ1², and 0 in the last year.",
        "Each year's capital flow is the assets less the liability, and the rules differ only in the "
        "liability's value. Solvency II: P(t, m). Coarse grid: P(t, m) on the grid's dates, and the assets' "
        "value between them. Reduced stream: P(t, m) when a bond defaults or is sold, and otherwise the "
        "assets' value. Countercyclical reserve (gains reserved): the larger of P(t, m) and the assets. At "
        "maturity it is the payment, under every rule.",
        "Under Solvency II the first flow is (G Γ - 1) P(1, m), where Γ is 1 if the bond survives. Its mean "
        "is (3.2), its variance has the three parts of (3.5), and it is negative with probability p + "
        "(1 - p) Φ((ln(1 - p) - s0)/√v).",
        "Under the pricing measure a bond survives a year with weight q = (1 - p) exp(-s), and the spread "
        "drifts by v/2k, so that G Γ has mean 1. The flows of every rule are then worth zero. The run "
        "estimates that value on paths of its own.",
        "Year t's option pays (1 - G)⁺ Γ P(t, m) (5.8). It costs P(0, m) times Black's put with forward 1, "
        "strike E q, and variance v + Var s(t - 1). There is one for every year but the last.",
        "The buffer held through a year is that year's shortfall (1 - G)⁺ at the confidence level, given "
        "the opening spread. Its cost is the cost of capital times the sum of the expected buffers.",
        "Flows are discounted on today's curve and divided by the premium. The volatility is the root of "
        "the mean, over the years, of a year's variance. The Sharpe ratio is the mean flow a year over the "
        "volatility. The largest cumulative injection is the lowest point of the flows' running sum.",
    ),
    "Assumptions": (
        "Payments are certain. Default recovers nothing, and the bond is replaced by one with the same "
        "spread and chance of default. Interest rates are independent of credit and carry no risk premium.",
        "Each payment is spread over the issuers by their weights. An issuer's bonds take the same spread "
        "shock and default together. Different issuers' shocks have one correlation, and given their "
        "spreads they default independently. The flows of all bonds are netted each year.",
        'With a "default_slope", the real force of default rises by that slope times the widening of the '
        "issuer's longest spread up to the year's start, and never falls below zero. Prices are unchanged.",
        'With a "sale_spread", a bond whose spread is above it at a year\'s end is sold for the default-free '
        "bond of the same maturity. Its options and buffer then end.",
    ),
    "Limits": (
        "The spread is a normal random walk. It doesn't revert and can fall below zero; Results says how "
        "often. Over long terms this widens every rule's tails.",
        "Options and buffers cover each bond apart, so for several bonds they cost more than cover for the "
        "net flow would. The options are priced with no credit for the recoveries that follow a loss.",
        "The market value of the flows is estimated bond by bond. In a pool it therefore tests the "
        "countercyclical reserve as if each issuer had its own, whereas the results share it among issuers.",
        "Standard errors cover simulation noise alone, not the choice of model or parameters.",
    ),
    "Departures from the paper": (
        "(5.1) lacks the factor 1 - p. In section 5.1, 2p is the expected number of calls; the chance of "
        "any is 2p - p². The case split (5.7) is wrong, and (5.8) is used.",
        "(2.31) for every k at once forces a constant spread. It is imposed for each bond's own maturity.",
        "A put is bounded by its strike, so the option's price is not exponential in the maturity.",
        "A maturing bond is paid at par, so at m = 1 the chance of a call is p and the option is worthless.",
        "Where the spread is below ln(1 - p), q exceeds 1 and is carried as a weight, uncapped. After a "
        "default at such a spread, the reduced stream also calls for capital at maturity.",
        'The conclusion\'s "lower Sharpe ratio" for the reduced stream should read "higher".',
        "The paper works the coarse grid, the reduced stream and the option for two years. The longer "
        "terms, the reserve, the buffer, the schedule and the pool are derived in xlsolv's manual.",
    ),
}
