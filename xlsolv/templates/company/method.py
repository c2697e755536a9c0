"""The text of the audit copy's Method sheet."""

_EQUATIONS = (
    "Time runs in whole years from the valuation date. The discount factor P(t) is log-linear between whole "
    "years, and a shock moves the rates at whole years. Swaps, less the credit risk adjustment, are "
    "extrapolated by Smith-Wilson under today's rules, and from the last liquid forward rate under those of "
    "2027. A volatility adjustment is added after any shock, for the liabilities only.",
    "Savings are credited once a year, at the continuous rate c = max(ln(1 + g), r + ω - charge) that is set "
    "at the year's start. g is the guaranteed rate. The risk-free rate r and the excess ω take exact yearly "
    "Ornstein-Uhlenbeck steps, and the means of r are fitted to the curve.",
    "In each year the share (1 - q) (1 - lapse rate) exp(-force) stays, where the cyclical force is "
    "lapse_slope × max(r - c - charge, 0). The others are paid their credited reserve at the year's end, and "
    "expenses are a share of the whole credited reserve. The best estimate is the expected sum of those "
    "payments, each discounted along its path. It is integrated numerically, without simulation.",
    "The guaranteed part is the same contract credited at g alone, with deaths, the ordinary lapses and "
    "expenses. A contract with no floor has none. The rest is the discretionary part, which so includes the "
    "guarantee's time value.",
    "Pensions and protection policies are wholly guaranteed: each is its expected payments less premiums, "
    "discounted on the curve, and may be negative. Yearly premiums and costs fall at each year's start, the "
    "first of them today; a death is paid at its year's end, and then term insurances lapse, with nothing. "
    "Unit-linked business is the units, less the value of the charges over the expenses. Overheads are paid "
    "at each year's end, whatever business is left.",
    "A bond keeps a constant spread over the annual spot rates, fitted to its market value. Its duration for "
    "spread risk is the modified duration at its own yield. Coupons are counted back from the maturity, and "
    "a floater's running coupon is already fixed. A bond of unknown nominal yields the risk-free rate.",
    "Each scenario of the standard formula revalues the company, and gives two charges, each at least 0. Net "
    "is the loss on the assets plus the rise in the best estimate. Gross is that loss plus the rise in the "
    "guaranteed part alone, and may be the smaller.",
    "When a market scenario changes the assets by a share s, ω moves at once by profit_share × (1 - "
    "exp(-excess_speed)) × s. All later credited rates together then move by profit_share × s, as far as the "
    "floors allow, so savers bear less than that share. Default has no such response.",
    "Charges combine as the root of Σ C(i, j) x(i) x(j). The SCR is the gross basic SCR, plus operational "
    "risk, less what savers absorb (gross less net, at most the discretionary part), less tax on the loss "
    '(at most "deferred_tax" plus the tax on "future_profits"), plus any add-on.',
    "The risk margin is the cost of capital on each future year's SCR without market risk, discounted from "
    "that year's end on the basic curve, and tapered under the rules of 2027. Each life sub-module runs off "
    'with a driver of its own, unless "risk_margin_method" is proportional.',
    "The plan moves the same company forward a year at a time, and values it as above on every path, after "
    "that year's payments. The curve on a path is the model's own. Equity and property are lognormal, with a "
    "premium over r, and the symmetric adjustment follows the equity index. One mean-reverting factor scales "
    "all credit spreads, governments' too, and bonds are written down so that they are expected to keep "
    '"spread_kept" of their spread. Values on a path are looked up in tables, from which the SCR is then '
    'aggregated. "xlsolv path" writes any path as a workbook, and values it afresh.',
    "A breach is eligible own funds under the SCR, today or at a year's end. An insolvent path stays in the "
    "statistics. The capital to add or to pay out is the amount today at which the accepted share of the "
    '"decision_paths" miss the SCR or the MCR. The frontier runs the same paths with other shares of '
    "equity and property.",
    "The own view is the 99.5% quantile of the first year's fall in net assets, discounted, before tax and "
    "new capital. A risk's part is the worse of its two one-in-200 shocks, with ω following by its "
    "correlation. The reverse stress is the shortest vector of independent shocks that reaches the limit, in "
    "one year or repeated over several, whichever is likelier.",
    "The capital that a risk, an asset or a contract uses follows Euler's rule: its size, times what a unit "
    "more of it adds to the basic SCR. It is negative for a bond that hedges the liabilities.",
)
_ASSUMPTIONS = (
    "The larger net charge picks the direction of the interest shock, and a tie picks down. That direction "
    "sets the correlations for gross and net alike. The largest net charge of the three picks the lapse "
    "scenario.",
    "Mortality, longevity, catastrophe and the two lapse shocks apply to the rows whose best estimate rises. "
    "The lapse shocks also scale the cyclical force. A mass lapse takes the savings whose reserve exceeds "
    "their best estimate, and the policies whose best estimate is negative. The expense shock applies to all "
    "rows together, and to collection costs.",
    "The types government and supranational bear no spread or concentration charge. Nor does a mortgage, "
    "which bears default and interest risk, and is repaid at its maturity. Rows of one issuer make "
    "one name. A row without an issuer is taken as diversified, and a property with one is a single "
    "building. A fund that isn't looked through is type 2 equity.",
    "Cash bears default risk only. Cash without an issuer is one name, and unrated cash is an unrated "
    "bank's. Each foreign currency is taken to fall, since all liabilities are in the reporting currency. A "
    "foreign bond takes its own currency's curve if one is given, and otherwise the home curve.",
    "Deferred tax is an input, and isn't worked out from book values. A net deferred tax asset is tier 3. "
    "Subordinated debt is part of own funds, and counts within the limits of Article 82. Coverage is shown "
    "up to 10,000%.",
    "In the plan, payments come from the assets, which then return to their mix by type. New bonds are "
    "bought at par, with today's ratings and spreads, and cash earns r. New business, capital and dividends "
    "fall at a year's end; whatever isn't said of new business is like the business in force. Tax on a "
    "profit first fills the deferred tax up to today's, and the rest is paid. A dividend is a share of the "
    'own funds above "target_coverage", but never takes them under the MCR. Coverage is shown after it.',
    "A stress strikes the central path, whose shocks are all nil, at the end of its year, and lasts. A move "
    "in spreads spares the types government and supranational unless their sector is named. The sizes that "
    "come with the workbook are illustrations.",
    "The comparison with 2027 keeps the company and the swap rates, and changes the extrapolation, the "
    "interest shocks, the correlation and the other parameters, and the risk margin, in that order. The "
    "volatility adjustment stays as entered, and the symmetric adjustment too, within each rules' limit. "
    "Given a curve and no swaps, the extrapolation can't be changed, and is left out.",
)
_LIMITS = (
    "Crediting follows market rates and ω, with no book values or profit-sharing reserve. Savings take no "
    "future premiums and bear no surrender penalty. Terms are rounded to whole years.",
    "Health, non-life, disability, revision, reinsurers' default and derivatives are not computed. Each can "
    "be entered as an amount. There is no matching adjustment, transitional measure, ring-fenced fund, "
    "undertaking-specific parameter or ancillary own funds.",
    "Only term insurances lapse: the surrender values of other policies are not modelled. A pension's "
    "reversion adds no capital at risk. Entered charges run off with the life payments in the risk margin. "
    "An unrated bond counts as step 5 in concentration, even a bank's. Operational risk has no part for "
    "non-life business.",
    "In the plan, deaths, ordinary lapses, expenses, defaults and exchange rates go as expected. Only the "
    "stresses move the first three. Management takes no action beyond the plan. Chances come from a sample "
    "of paths; the sheet Simulation has the standard error. The plan is not rebuilt in plain formulas.",
    "The reporting templates hold the rows for which xlsolv has a figure. They serve for review and "
    "reconciliation, and are not a filing.",
    "The sheet Parameters marks those of the law that rest on one second-hand source. So does the table of "
    "interest shocks of 2027, of which EIOPA's own example confirms seven rows. The sheets Law and "
    "Interest_shocks override them. Without swaps, the shocks of 2027 use the curve's own rates.",
    "The Check sheets rebuild the SCR from its sub-modules, the MCR, the risk margin from its SCRs, one bond "
    "and one contract's guaranteed part. The discretionary part has no closed form, and is not rebuilt.",
)

METHOD = {"Equations": _EQUATIONS, "Assumptions": _ASSUMPTIONS, "Limits": _LIMITS}
