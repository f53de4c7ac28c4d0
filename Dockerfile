FROM python:3.12-slim
COPY . /src
RUN pip install --no-cache-dir "/src[map,netbox]" && rm -rf /src && useradd --create-home cdsma
USER cdsma
WORKDIR /home/cdsma
# Compiles the kernels into the user's cache now, so that the first request does not wait for that.
# Only large networks are compiled for.
RUN cdsma place --file topohub:caida/2024-08/7018 --metric km \
 && cdsma place --file topohub:caida/2024-08/7018 --metric km --sites 6 \
 && cdsma place --file topohub:caida/2024-08/7018 --measure km --sites 3 --survive --capacity 100% --routers --links \
 && cdsma place --file topohub:caida/2024-08/7018 --sites 12 --survive-any link --link-capacity 1e12 \
 && cdsma place --file ba:3000 \
 && cdsma place --file ba:3000 --sites 3 \
 && cdsma place --file ba:3000 --sites 3 --objective max \
 && cdsma place --file grid:40x40 \
 && python -c "from cdsma.graph.repair import *; from cdsma.loader import read; g = Graph.of(read('ba:3000')); Effects.of(g, [0], g.linked); from cdsma.exact.assignment import *; assign(np.tile([0.0, 1.0], (6000, 1)), np.ones(6000), np.full(2, 3e3), Deadline(9))"
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
CMD ["cdsma", "serve", "--host", "0.0.0.0", "--watch"]
