#cloud-config
# A spot worker for a Debian or Ubuntu image. It powers off after ten idle minutes, or if it keeps failing.
# Fill in join.env and bundle.env.
write_files:
  - path: /etc/coppice/join.env
    permissions: "0600"
    content: |
      COPPICE_NATS=tls://TOKEN@solver.example.com:4222
      COPPICE_REDIS=rediss://:PASSWORD@solver.example.com:6379

  - path: /etc/coppice/bundle.env
    permissions: "0600"
    content: |
      BUNDLE_URL=https://files.example.com/coppice.tar.gz
      BUNDLE_SHA256=CHECKSUM

  - path: /usr/local/sbin/fetch-coppice
    permissions: "0755"
    content: |
      #!/bin/sh
      set -eu
      [ ! -d /opt/coppice ] || exit 0
      scratch=$(mktemp -d /opt/.coppice.XXXXXX)
      trap 'rm -rf "$scratch"' EXIT
      cd "$scratch"
      curl --fail --silent --show-error --location --max-time 60 --output bundle.tar.gz "$BUNDLE_URL"
      echo "$BUNDLE_SHA256  bundle.tar.gz" | sha256sum --check --quiet
      tar --extract --no-same-owner --file bundle.tar.gz
      mv coppice /opt/coppice

  - path: /etc/systemd/system/coppice-worker.service
    content: |
      [Unit]
      Description=Coppice spot worker
      Wants=network-online.target
      After=network-online.target
      # A machine that cannot fetch the program or join the cluster must not run up a bill.
      StartLimitIntervalSec=2h
      StartLimitBurst=20
      StartLimitAction=poweroff

      [Service]
      EnvironmentFile=/etc/coppice/join.env
      EnvironmentFile=/etc/coppice/bundle.env
      ExecStartPre=+/usr/local/sbin/fetch-coppice
      ExecStart=/opt/coppice/bin/coppice worker --idle-exit 10m
      ExecStopPost=+/bin/sh -c '[ "$$SERVICE_RESULT" != success ] || systemctl --no-block poweroff'
      DynamicUser=yes
      # When the provider shuts the machine down, only the worker gets SIGTERM, and hands back its work.
      KillMode=mixed
      TimeoutStopSec=15
      OOMPolicy=continue
      Restart=on-failure
      RestartSec=15

      [Install]
      WantedBy=multi-user.target

runcmd:
  - [systemctl, daemon-reload]
  - [systemctl, enable, --now, --no-block, coppice-worker.service]
