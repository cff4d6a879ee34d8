# From the repository's root: docker build --file infra/Dockerfile --tag rho7 .
FROM python:3.13.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/rho7 && /opt/rho7/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/rho7 rho7
COPY --from=build /opt/rho7 /opt/rho7
ENV PATH=/opt/rho7/bin:$PATH \
    RHO7_DATA_DIR=/var/lib/rho7/data \
    RHO7_HTTP=0.0.0.0:8707 \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
WORKDIR /var/lib/rho7
EXPOSE 8707
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h, os, sys; c = h.HTTPConnection('127.0.0.1', os.environ['RHO7_HTTP'].split(':')[-1]); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["rho7"]
CMD ["serve"]
