# From the project's folder: docker build -f cluster/Dockerfile -t REGISTRY/ihfpso .
FROM rayproject/ray:2.61.0-py311-cpu
# Ray's images are on Pacific time. Put the shop's zone here, such as Europe/Berlin.
ENV TZ=Etc/UTC
COPY --chown=ray pyproject.toml README.md /home/ray/ihfpso/
COPY --chown=ray ihfpso /home/ray/ihfpso/ihfpso
RUN pip install --no-cache-dir /home/ray/ihfpso
