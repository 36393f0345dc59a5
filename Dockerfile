FROM python:3.11-slim-trixie AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends build-essential \
    && rm -rf /var/lib/apt/lists/*
RUN python -m venv /opt/halfspace
WORKDIR /source
COPY pyproject.toml setup.py constraints.txt MANIFEST.in README.md ./
COPY examples examples
COPY solver solver
COPY worker worker
COPY app app
COPY halfspace halfspace
RUN /opt/halfspace/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-trixie
RUN apt-get update \
    && apt-get install --yes --no-install-recommends valkey-server \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --system --uid 10001 --user-group halfspace \
    && install --directory --owner halfspace --group halfspace --mode 700 /data /blobs
COPY --from=build /opt/halfspace /opt/halfspace
ENV PATH=/opt/halfspace/bin:$PATH HALFSPACE_DATA_DIR=/data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["halfspace", "serve", "--host", "0.0.0.0"]
