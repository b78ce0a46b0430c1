# Not built by CI, which has no Docker engine. The commands that it runs are tested.
FROM python:3.11-slim

WORKDIR /src
COPY . .
RUN pip install --no-cache-dir -c constraints.txt . \
    && useradd --create-home midp \
    && install -d -o midp -m 700 /data

USER midp
WORKDIR /data
ENV MIDP_HOME=/data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD no_proxy=127.0.0.1 python -c \
    "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"
CMD ["midp-portal", "serve", "--host", "0.0.0.0", "--port", "8000"]
