# Any Debian-like image with Python 3.11 or later.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
WORKDIR /src
RUN python3 -m venv /opt/lifemath
ENV PATH=/opt/lifemath/bin:$PATH PIP_NO_CACHE_DIR=1
# The dependencies come first, so that a change of code does not fetch them again.
COPY pyproject.toml constraints.txt ./
RUN mkdir lifemath service && touch README.md \
    && HATCH_BUILD_NO_HOOKS=1 pip install --constraint constraints.txt '.[postgres,dask]'
COPY . .
RUN pip install --no-deps --force-reinstall . && pip check

FROM ${BASE}
COPY --from=build /opt/lifemath /opt/lifemath
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /tmp lifemath \
    && install --directory --owner lifemath --group lifemath /data
# Nothing is written outside /data and /tmp, so the rest can be mounted read-only.
ENV PATH=/opt/lifemath/bin:$PATH LIFEMATH_DATA_DIR=/data HOME=/tmp
USER 10001
VOLUME /data
EXPOSE 8000
# http.client, because urllib would send the request to any proxy that the environment names.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["python", "-c", \
    "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["lifemath"]
CMD ["serve", "--host", "0.0.0.0"]
