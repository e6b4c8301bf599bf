FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[dask]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 hazardrank \
    && install --directory --owner hazardrank /data

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT=false
USER hazardrank
WORKDIR /home/hazardrank
CMD ["hazardrank", "--help"]
