FROM python:3.12-slim
COPY . /src
RUN pip install --no-cache-dir "/src[netbox]" && rm -rf /src && useradd --create-home cdsma
USER cdsma
WORKDIR /home/cdsma
# Compiles the kernels into the user's cache now, so that the first request does not wait for that.
RUN cdsma place --file topohub:sndlib/geant --metric km && cdsma place --file grid:4x4
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
CMD ["cdsma", "serve", "--host", "0.0.0.0", "--watch"]
