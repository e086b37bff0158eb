"""Published models, each a generator on a baseline."""

from lifemath.distributions.baselines import burr, flexible_weibull, frechet
from lifemath.distributions.family import name_model
from lifemath.distributions.generators import lindley, topp_leone

TIITLIFW = name_model(
    topp_leone.TIITL,
    ["lambda"],
    flexible_weibull.INVERSE_FLEXIBLE_WEIBULL,
    name="tiitlifw",
    title="Type II Topp-Leone inverse flexible Weibull",
    formula="F = 1 - (1 - exp(-2 exp(alpha/x - theta x)))^lambda",
    source="Alotaibi (2021), A New Lifetime Distribution",
    order=["alpha", "theta", "lambda"],
)

ITL = name_model(
    topp_leone.TIITL,
    ["theta"],
    burr.LOMAX,
    name="itl",
    title="Inverted Topp-Leone",
    formula="F = 1 - ((1 + 2x)/(1 + x)^2)^theta",
    source="Hassan, Elgarhy and Ragab (2020), Statistical Properties and Estimation of Inverted "
    "Topp-Leone Distribution",
    order=["theta"],
    pinned={"shape": 1.0, "scale": 1.0},
)

LIW = name_model(
    lindley.LINDLEY,
    ["theta"],
    frechet.INVERSE_WEIBULL,
    name="liw",
    title="Lindley inverse Weibull",
    formula="F = 1 - (1 - G)^theta (1 - theta log(1 - G)/(1 + theta)), G = exp(-alpha x^-beta)",
    source="Joshi and Kumar (2020), Lindley Inverse Weibull Distribution: Theory and Applications",
    order=["alpha", "beta", "theta"],
)

TIITLPL = name_model(
    topp_leone.TIITL,
    ["theta"],
    burr.POWER_LOMAX,
    name="tiitlpl",
    title="Type II Topp-Leone power Lomax",
    formula="F = 1 - (1 - (1 - (1 + x^beta/lambda)^-alpha)^2)^theta",
    source="Al-Marzouki, Jamal, Chesneau and Elgarhy (2019), Type II Topp Leone Power Lomax "
    "Distribution with Applications",
    order=["theta", "alpha", "beta", "lambda"],
)

TIIPTLIEX = name_model(
    topp_leone.TIIPTL,
    ["alpha", "beta"],
    frechet.INVERSE_EXPONENTIAL,
    name="tiiptliex",
    title="Type II power Topp-Leone inverse exponential",
    formula="F = 1 - (1 - G)^(alpha beta) (2 - (1 - G)^beta)^alpha, G = exp(-theta/x)",
    source=topp_leone.TIIPTL.source,
    order=["alpha", "beta", "theta"],
)
