FROM python:3.13-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore PYTHONUNBUFFERED=1
WORKDIR /src
COPY requirements.txt ./
RUN pip install --require-hashes --no-deps -r requirements.txt
COPY pyproject.toml README.md ./
COPY fieldops fieldops
COPY sensors sensors
COPY scheduling scheduling
RUN pip install --no-deps .

# Mosquitto's image runs as 1883 too, so the broker can read the logins that FieldOps writes.
RUN groupadd --gid 1883 fieldops && useradd --uid 1883 --gid 1883 --home-dir /data fieldops \
    && install -d -o fieldops -g fieldops -m 700 /data /logins
USER 1883:1883
WORKDIR /data
ENV FIELDOPS_DATA_DIR=/data FIELDOPS_BIND=0.0.0.0
VOLUME /data
EXPOSE 8000
CMD ["fieldops", "serve"]
