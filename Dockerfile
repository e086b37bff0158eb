# Any Debian-like image with Python 3.11 or later.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
WORKDIR /src
COPY . .
RUN python3 -m venv /opt/lifemath \
    && /opt/lifemath/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM ${BASE}
COPY --from=build /opt/lifemath /opt/lifemath
RUN install --directory --owner 10001 --group 10001 /data
ENV PATH=/opt/lifemath/bin:$PATH LIFEMATH_DATA_DIR=/data
USER 10001:10001
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
ENTRYPOINT ["lifemath"]
CMD ["serve", "--host", "0.0.0.0"]
