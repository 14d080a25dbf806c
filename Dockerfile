FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/vastus && /opt/vastus/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
RUN useradd --system --uid 10001 --create-home --home-dir /var/lib/vastus vastus
COPY --from=build /opt/vastus /opt/vastus
ENV PATH=/opt/vastus/bin:$PATH VASTUS_DATA_DIR=/var/lib/vastus
USER 10001
WORKDIR /var/lib/vastus
VOLUME /var/lib/vastus
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=60s \
    CMD ["python", "-c", "from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]
CMD ["vastus", "serve", "--host", "0.0.0.0", "--port", "8000"]
