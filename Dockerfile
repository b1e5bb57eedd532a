# Any image with Python 3.11 to 3.14 and useradd will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

# hadolint ignore=DL3006
FROM ${BASE_IMAGE} AS build
# PyPI's torch for Linux brings gigabytes of CUDA, which Telescope does not use.
ARG TORCH_INDEX_URL=https://download.pytorch.org/whl/cpu
WORKDIR /src
COPY constraints.txt ./
RUN python -m venv /opt/telescope \
    && /opt/telescope/bin/pip install --no-cache-dir --no-deps --index-url "$TORCH_INDEX_URL" -c constraints.txt torch
COPY . .
RUN /opt/telescope/bin/pip install --no-cache-dir -c constraints.txt .

# hadolint ignore=DL3006
FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --create-home telescope && install -d -o telescope /data
COPY --from=build /opt/telescope /opt/telescope
ENV PATH=/opt/telescope/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/home/telescope/kernels \
    TELESCOPE_HOST=0.0.0.0 \
    TELESCOPE_PORT=8000 \
    TELESCOPE_DATABASE=sqlite:////data/telescope.db
USER 10001
WORKDIR /data
# Compiled in this stage, because the cache is tied to the time stamps of the installed files.
RUN python -c "from telescope_worker.warmup import warm_up; warm_up()"
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import httpx, os; httpx.get('http://127.0.0.1:' + os.environ['TELESCOPE_PORT'] + '/healthz', trust_env=False).raise_for_status()"]
CMD ["telescope", "serve"]
