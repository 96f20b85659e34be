# From the top of the repository: docker build -f deploy/Dockerfile -t coppice .
FROM golang:1.26-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ python3-pip && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# This also builds HiGHS, which takes a few minutes.
RUN deploy/bundle /opt/coppice

# The program loads libhighs at run time, and that needs the glibc and libstdc++ that it was built with. So both stages have
# one release of Debian, and neither scratch nor Alpine will do.
FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates libstdc++6 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/coppice /opt/coppice
ENV PATH=/opt/coppice/bin:$PATH
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
RUN coppice setup --check
EXPOSE 7420
ENTRYPOINT ["coppice"]
CMD ["--help"]
