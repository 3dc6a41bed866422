FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/plantrel
WORKDIR /source
COPY requirements-server.txt ./
RUN /opt/plantrel/bin/pip install --no-cache-dir -r requirements-server.txt
COPY pyproject.toml README.md ./
COPY apps apps
COPY plantrel plantrel
COPY static static
COPY templates templates
RUN /opt/plantrel/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/plantrel /opt/plantrel
# A new volume takes the owner of the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --create-home plantrel \
    && install -d -o plantrel -g plantrel -m 700 /data /backups
ENV PATH=/opt/plantrel/bin:$PATH PYTHONUNBUFFERED=1 PLANTREL_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled
USER 10001
WORKDIR /home/plantrel
EXPOSE 8000
# Alone, the image is the embedded default. docker-compose.yml runs its parts apart.
CMD ["plantrel", "serve", "--host", "0.0.0.0", "--port", "8000"]
