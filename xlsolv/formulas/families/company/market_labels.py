"""How equity, property and credit spreads move over a company's plan."""

from xlsolv.inputs.labels import rate, speed, volatility

MARKET_LABELS = (
    rate("equity_premium", "Equity's expected growth over the risk-free rate, continuous", default=0),
    volatility("equity_vol", "Volatility of the log return on equity"),
    rate("property_premium", "Property's expected growth over the risk-free rate, continuous", default=0),
    volatility("property_vol", "Volatility of the log return on property"),
    volatility("spread_vol", "Volatility of the logarithm of the factor that scales credit spreads", high=2),
    speed("spread_speed", "Speed at which that logarithm reverts"),
)
