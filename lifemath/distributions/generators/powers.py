"""Generators that raise F or S to a power."""

from lifemath.distributions.family import Generator
from lifemath.distributions.parameters import positive

EXPONENTIATED = Generator(
    name="exponentiated",
    title="Exponentiated",
    formula="F = u^a",
    source="Gupta, Gupta and Gupta (1998), Modeling Failure Time Data by Lehman Alternatives",
    parameters=positive("a"),
    build=lambda base, a: base.cdf_power(a),
)

LEHMANN2 = Generator(
    name="lehmann2",
    title="Lehmann type II",
    formula="F = 1 - (1 - u)^b",
    source="Lehmann (1953), The Power of Rank Tests",
    parameters=positive("b"),
    build=lambda base, b: base.sf_power(b),
    sf_power="b",
)

KUMARASWAMY = Generator(
    name="kumaraswamy",
    title="Kumaraswamy",
    formula="F = 1 - (1 - u^a)^b",
    source="Cordeiro and de Castro (2011), A New Family of Generalized Distributions",
    parameters=positive("a", "b"),
    build=lambda base, a, b: base.cdf_power(a).sf_power(b),
    sf_power="b",
)

EXPONENTIATED_GENERALIZED = Generator(
    name="exponentiated_generalized",
    title="Exponentiated generalized",
    formula="F = (1 - (1 - u)^a)^b",
    source="Cordeiro, Ortega and da Cunha (2013), The Exponentiated Generalized Class of "
    "Distributions",
    parameters=positive("a", "b"),
    build=lambda base, a, b: base.sf_power(a).cdf_power(b),
)
