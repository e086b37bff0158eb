"""Steers generated requests past the names and ids that a schema cannot describe.

Left alone, nearly every request would stop at an unknown distribution or parameter.
"""

from hypothesis import strategies as st

from tests.service.document import DOCUMENT, example_body
from tests.service.support import answer

_MAGNITUDES = st.floats(0.05, 20) | st.integers(-300, 300).map(lambda power: 10.0**power)
_TIMES = st.one_of(
    st.lists(st.floats(0.1, 100), min_size=5, max_size=12),
    st.lists(_MAGNITUDES, min_size=1, max_size=8),
)
_POINTS = st.lists(st.floats(0, 1) | _MAGNITUDES, max_size=4)
_SHARES = st.lists(st.floats(0, 1), max_size=4)
_FORMULAS = st.sampled_from(["1 - exp(-a*x)", "x^a/(b + x^a)", "tanh(a*x)", "a - x", "x^(a"])
_FORMULA = {"distribution": "mine", "define": {"mine": {"sf": "(1 + a*x)^(-b)"}}}
_BAYES = {"method": "bayes", "priors": {"shape": {"between": [1.5, 3]}}, "draws": 5000, "seed": 1}
_HEATED = {"data": {"dataset": "motorettes"}, "effects": "arrhenius(celsius)"}
# Jobs of the kinds that generated requests seldom make, beside the document's examples.
_JOBS = {
    "/v1/fits": [
        {"distribution": "lognormal", **_HEATED},
        {"distribution": "series(weibull,weibull)", "data": {"dataset": "shock_absorbers"}},
        {"distribution": "weibull", "data": {"dataset": "bearing_cages"}, **_BAYES},
        {"data": {"dataset": "bladder_cancer"}, **_FORMULA},
    ],
    "/v1/comparisons": [{"distributions": ["weibull", "lognormal"], **_HEATED}],
}


class Steering:
    def __init__(self, client):
        self._client = client
        self._ids = {}
        self._heated = set()
        names, generators, self._copulas = (
            {entry["name"]: entry for entry in answer(client.get(f"/v1/{kind}"))[kind]}
            for kind in ("distributions", "generators", "copulas")
        )
        plain = st.sampled_from(list(names))
        self._names = plain | st.tuples(st.sampled_from(list(generators)), plain).map(":".join)

    def remember(self, path, id_):
        """Later requests read, plot and report on what earlier ones made."""
        self._known(_collection(path)).append(id_)

    def steer(self, case, draw):
        path, fields = case.operation.path, case.body if isinstance(case.body, dict) else {}
        if "{id}" in path:
            case.path_parameters["id"] = id_ = self._id(path, case.method, draw)
            self._steer_question(path, fields, id_ in self._heated, draw)
        elif path == "/v1/definitions/check":
            case.body = {"distribution": "mine", "define": {"mine": {"cdf": draw(_FORMULAS)}}}
            case.body["pdf"] = draw(st.none() | _FORMULAS)
        elif path == "/v1/test-plans":
            fields |= {"distribution": "weibull", "fixed": {"shape": draw(_MAGNITUDES)}}
            fields |= {"life": draw(_MAGNITUDES), "duration": draw(_MAGNITUDES), "units": None}
        elif path.startswith("/v1/distributions/"):
            name, params = self._model(draw).values()
            case.path_parameters["name"] = name
            fields["params"] = params
        elif path.startswith("/v1/copulas/"):
            case.path_parameters["name"] = name = draw(st.sampled_from(list(self._copulas)))
            fields["params"] = draw(_within(self._copulas[name]["parameters"]))
            fields["margins"] = [self._model(draw) for _ in "xy"] if draw(st.booleans()) else None
        elif path.endswith("/file"):
            rows = "\n".join(map(str, draw(_TIMES)))
            case.body, case.media_type = f"time\n{rows}".encode(), "application/octet-stream"
            case.query = {"distribution": draw(self._names)} if "fits" in path else {}
        elif path == "/v1/datasets" and case.method == "POST":
            case.body = draw(_samples())
        else:
            self._steer_job(path, fields, draw)
        self._steer_fields(fields, draw)

    def _steer_question(self, path, fields, is_heated, draw):
        def heat():
            return {"celsius": draw(st.floats(20, 300))} if is_heated else None

        if path.endswith("/predictions"):
            fields |= {"x": draw(_POINTS), "p": [], "given_age": draw(st.none() | _MAGNITUDES)}
            fields |= {"at": heat(), "versus": heat()}
            fields.pop("without", None)
        elif path.endswith("/replacement"):
            fields |= {"planned_cost": draw(_MAGNITUDES), "failure_cost": draw(_MAGNITUDES)}
            fields["at"] = heat()
        elif "/forecast" in path:
            fields["horizons"] = draw(st.lists(_MAGNITUDES, min_size=1, max_size=3))
            fields["fleet"] = None if is_heated else {"age": draw(_TIMES)}

    def _steer_job(self, path, fields, draw):
        if path == "/v1/copula-fits":
            times = draw(_TIMES)
            fields["points"] = list(
                map(list, zip(times, draw(st.permutations(times)), strict=True))
            )
            fields["copula"] = draw(st.sampled_from(list(self._copulas)))
            fields["margins"] = [draw(self._names) for _ in "xy"]
            fields.pop("fixed", None)
        elif path == "/v1/simulations":
            fields |= self._model(draw) | {"sizes": [draw(st.integers(1, 30))], "replicates": 3}
        elif path == "/v1/fits":
            fields |= {
                "distribution": draw(self._names),
                "fixed": {},
                "start": {},
                "replicates": 20,
            }
        elif path == "/v1/comparisons":
            fields["distributions"] = draw(st.lists(self._names, min_size=1, max_size=3))
            fields["generators"] = []

    def _steer_fields(self, fields, draw):
        for name, value in fields.items():
            if name in {"strength", "stress", "first", "second"}:
                fields[name] = self._model(draw)
            elif name in _FIELDS and value is not None:
                fields[name] = draw(_FIELDS[name])
            elif name == "points" and "copula" not in fields:
                fields[name] = draw(st.lists(st.lists(st.floats(0, 1), min_size=2, max_size=2)))

    def _model(self, draw):
        name = draw(self._names)
        described = self._client.get(f"/v1/distributions/{name}").json()
        return {"distribution": name, "params": draw(_within(described.get("parameters", [])))}

    def _id(self, path, method, draw):
        collection = _collection(path).replace("/v1/jobs", "/v1/fits")
        if method == "DELETE":
            return self._make(collection)
        ids = self._known(collection)
        return ids[draw(st.integers(0, 10**6)) % len(ids)]

    def _known(self, collection):
        if collection not in self._ids:
            bodies = [None, *_JOBS.get(collection, [])]
            self._ids[collection] = [self._make(collection, body) for body in bodies]
        return self._ids[collection]

    def _make(self, collection, body=None):
        body = body or example_body(DOCUMENT["paths"][collection]["post"])
        query = {} if collection == "/v1/datasets" else {"wait": 60}
        id_ = self._client.post(collection, json=body, params=query).json()["id"]
        if "effects" in body:
            self._heated.add(id_)
        return id_


def _collection(path):
    return "/".join(path.split("/")[:3])


def _within(parameters):
    return st.fixed_dictionaries({p["name"]: _value(p) for p in parameters})


def _value(parameter):
    lower, upper = float(parameter["lower"]), float(parameter["upper"])
    anywhere = st.floats(
        lower,
        upper,
        exclude_min=not parameter["lower_closed"],
        exclude_max=not parameter["upper_closed"],
    )
    if upper <= 1:
        return anywhere
    return st.one_of(_MAGNITUDES.map(lambda size: min(max(lower, 0) + size, upper)), anywhere)


@st.composite
def _samples(draw):
    times = draw(_TIMES)

    def column(values):
        return draw(st.lists(values, min_size=len(times), max_size=len(times)))

    match draw(st.sampled_from(["exact", "censored", "intervals", "life test"])):
        case "exact":
            sample = {"time": times}
        case "censored":
            sample = {"time": times, "event": column(st.sampled_from([1, 0]))}
        case "intervals":
            widths = column(st.sampled_from([2, 1, None]))
            upper = [w and t * w for t, w in zip(times, widths, strict=True)]
            sample = {"lower": times, "upper": upper}
        case _:
            return {"time": times, "units": len(times) + draw(st.integers(0, 1000))}
    if draw(st.booleans()):
        sample["count"] = column(st.integers(1, 50))
    if draw(st.booleans()):
        sample["entry"] = [t * f for t, f in zip(times, column(st.floats(0, 0.9)), strict=True)]
    return sample


_FIELDS = {
    "data": _samples(),
    "p": _SHARES,
    "t": _POINTS,
    "n": st.integers(1, 20),
    "dimension": st.integers(2, 3),
}
