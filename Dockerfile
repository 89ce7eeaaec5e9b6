# docker build -t gpuqp .                   CUDA, falling back to the CPU without --gpus
# docker build -t gpuqp:cpu --target cpu .  CPU only
ARG PYTHON=3.12
ARG TARGETARCH

# Numba's cache is keyed to the processor. Naming one makes it valid on the host that runs it.
FROM python:${PYTHON}-slim AS on-amd64
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=$CPU

FROM python:${PYTHON}-slim AS on-arm64
ARG CPU=generic
ENV NUMBA_CPU_NAME=$CPU

# hadolint ignore=DL3006
FROM on-${TARGETARCH:-amd64} AS base
ENV PATH=/opt/gpuqp/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/gpuqp/numba-cache \
    NUMBA_CPU_FEATURES=""

FROM base AS build-cpu
COPY pyproject.toml README.md /src/
COPY gpuqp /src/gpuqp
RUN python -m venv /opt/gpuqp \
    && /opt/gpuqp/bin/pip install --no-cache-dir "/src[highs,plot]" \
    && /opt/gpuqp/bin/python -P -m gpuqp.precompile \
    && chmod -R a+rX /opt/gpuqp

FROM build-cpu AS build-cuda
# cuda13 needs driver 580 or later; use cuda12 for an older one.
ARG CUDA=cuda13
RUN /opt/gpuqp/bin/pip install --no-cache-dir "/src[$CUDA]" \
    && chmod -R a+rX /opt/gpuqp

FROM base AS runtime
# Any user can write these, also on a read-only file system with a /tmp. A volume on
# /tmp keeps the GPU's compiled kernels between runs.
ENV HOME=/tmp \
    CUPY_CACHE_DIR=/tmp/cupy-cache \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["gpuqp"]
CMD ["--help"]

FROM runtime AS cpu
COPY --from=build-cpu /opt/gpuqp /opt/gpuqp

FROM runtime AS cuda
ENV NVIDIA_VISIBLE_DEVICES=all \
    NVIDIA_DRIVER_CAPABILITIES=compute,utility
COPY --from=build-cuda /opt/gpuqp /opt/gpuqp
