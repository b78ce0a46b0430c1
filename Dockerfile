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
CMD ["midp-portal", "serve", "--host", "0.0.0.0", "--port", "8000"]
