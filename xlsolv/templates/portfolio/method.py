"""The text of the audit copy's Method sheet."""

METHOD = {
    "Equations": (
        "V is the present value of the future benefits and costs, less premiums, of the policies in force. "
        "The required reserve is E V plus a multiple of the standard deviation of V. That addition is the "
        "fluctuation reserve.",
        "The force of interest follows dδ = κ (δ0 - δ) dt + √λ dW, with δ0 = ln(1 + interest). Its integral "
        "Δ(t) is normal, so the discount factor v = exp(-Δ) is lognormal: φ1(t) = E v(t) = exp(-E Δ + Var Δ "
        "/ 2), and φ2(s, t) = E v(s) v(t) = φ1(s) φ1(t) exp Cov(Δ(s), Δ(t)). A curve replaces φ1 and keeps "
        "the covariance.",
        "Given the path of interest, the lives are independent, and V has a mean M, a variance S and a "
        "third cumulant K, each a sum over policies. Then E V = E M and Var V = E S + Var M. The first part "
        "is from individual lives and the second from interest. The third central moment is E K + 3 Cov(M, "
        "S) + E (M - E M)³.",
        "A premium that is not given solves (1 - β) × premium × annuity over the premium term = sum insured "
        "× (α + benefits + γ × annuity over the term), at entry and on the tariff basis. α, β and γ are the "
        "acquisition, collection and administration costs.",
        "With z the normal quantile and g the skewness, the three-moment quantile is z + g (z² - 1)/6 "
        "standard deviations above the mean (the normal power approximation). Chebyshev's bound at the "
        "level p is 1/√(1 - p) standard deviations above it.",
        "A policy's share of the fluctuation reserve is its covariance with V over the variance of V. Under "
        "a retention, the insurer keeps the share retention / sum insured of every payment on a larger "
        "death cover.",
    ),
    "Assumptions": (
        "The valuation is on a break-up basis: no new business, and policies that have expired or not yet "
        "begun are left out. Acquisition costs and single premiums were paid at entry, so they are in the "
        "past.",
        "Lives are independent of one another and of interest, and each row's count is of different people. "
        "Mortality is known. There are no lapses, bonuses, indexation or tax.",
        "With annual or monthly payments, dates count from entry. Premiums, costs and annuities are due at "
        "the start of each period, and a death benefit at its end. A premium or annuity that is due on the "
        "valuation date is still to be paid.",
    ),
    "Limits": (
        "Uncertainty about the level and trend of mortality is not modelled. Pooling does not remove it, so "
        "the reserve of a large portfolio understates its risk. Assets are not modelled: none hedge the "
        "interest risk.",
        "The three-moment quantile is unreliable when the skewness is beyond ±1, as in a small portfolio or "
        "under very volatile interest. The results say so when it is.",
        "The simulation follows interest exactly at 120 times, and draws the number of deaths in spans of "
        "time, scaled to keep each row's variance. Beyond 60 rows it draws deaths for at most 60 policies, "
        "each standing for a band of similar risk. Every policy still counts in the mean for each path of "
        "interest.",
        "The rate is normal, so it can be negative. With little reversion and long terms the higher moments "
        "rest on absurd paths, and the valuation is then refused.",
    ),
    "Departures": (
        'The source is R. Norberg, "A solvency study in life insurance". Its premium formula lacks a '
        "bracket: the factor b/(1 - β*) also multiplies the last term, δ* - γ*. The bracket is restored "
        "here.",
        "Equations [3.4], [3.7] and [4.11] are right as printed but lose digits, the first two as κ nears 0 "
        "and the last in a large portfolio. Forms that equal them and do not cancel are used.",
        "The paper values term insurance with continuous payments, to two moments. The other products, dated "
        "payments, tables, curves, the third moment, quantiles, shares and reinsurance are additions.",
        "The paper finds that random interest hardly matters. That holds for its 7,073 short policies, "
        "which are not published. In a large portfolio, interest is most of the variance.",
    ),
}
