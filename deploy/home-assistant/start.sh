#!/usr/bin/env bash
# Runs a subcommand of panelbridge inside the add-on, with the broker that the Supervisor names.
set -euo pipefail
config=/config/panelbridge.toml
# Kept, so that the health check does not depend on the Supervisor.
broker=/run/mqtt-service.json

ask_supervisor() {
  umask 077
  curl --silent --show-error --fail --max-time 10 --output "$broker" \
    --header @<(echo "Authorization: Bearer $SUPERVISOR_TOKEN") \
    "${SUPERVISOR_API:-http://supervisor}/services/mqtt"
}

write_first_config() {
  # shellcheck disable=SC2016 # panelbridge expands them
  sed -e '/^## The config of/,/^$/c ## The config of panelbridge. Remove the # from the lines that you need: at least one panel.\n' \
    -e 's|^## Or "mqtts.*|## The add-on sets these from the MQTT service of Home Assistant.|' \
    -e 's|^url = .*|url = "${MQTT_URL}"|' \
    -e 's|^#username = .*|username = "${MQTT_USERNAME}"|' \
    -e 's|^#password = .*|password = "${MQTT_PASSWORD}"|' \
    -e 's|0.0.0.0:502"|0.0.0.0:5020"|' /usr/share/panelbridge/panelbridge.toml >"$config"
}

if [[ ! -e $config ]]; then
  write_first_config
  echo "Describe your panels in addon_configs/local_panelbridge/panelbridge.toml, then start again."
  exit 2
fi

# At boot, the broker's add-on may come up after this one.
if [[ $1 == run ]] && ! (ask_supervisor); then
  echo "Waiting for the MQTT service. Is the Mosquitto broker add-on installed and started?"
  until (ask_supervisor 2>/dev/null); do sleep 2; done
fi

MQTT_URL=$(jq -r '.data | "\(if .ssl then "mqtts" else "mqtt" end)://\(.host):\(.port)"' "$broker")
MQTT_USERNAME=$(jq -r '.data.username // ""' "$broker")
MQTT_PASSWORD=$(jq -r '.data.password // ""' "$broker")
export MQTT_URL MQTT_USERNAME MQTT_PASSWORD
exec panelbridge "$@" -c "$config"
