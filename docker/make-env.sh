#!/bin/sh
# Writes .env beside compose.yaml, with new passwords, for a site at https://HOST.
set -eu
cd "$(dirname "$0")"
case ${1:-} in "" | -* | *[!A-Za-z0-9.-]*) echo "usage: $0 HOST, such as water.example.com" >&2 && exit 2 ;; esac
[ ! -e .env ] || { echo "$PWD/.env exists, and the database depends on its passwords: edit it instead." >&2 && exit 1; }

secret() { od -An -N32 -tx1 /dev/urandom | tr -d ' \n'; }
umask 077
cat >.env <<SETTINGS
FIELDOPS_HOST=$1
FIELDOPS_SECRET_KEY=$(secret)
POSTGRES_PASSWORD=$(secret)
REDIS_PASSWORD=$(secret)
MQTT_PASSWORD=$(secret)
WORKERS=2

# The address at which devices reach the broker. mqtts:// needs a certificate in tls/.
#FIELDOPS_MQTT_PUBLIC_URL=mqtts://$1:8883
# Opens plain MQTT, which sends passwords in the clear, beyond this machine.
#MQTT_BIND=0.0.0.0
#EMAIL_URL=smtp+tls://user:password@mail.example.com:587
#FIELDOPS_EMAIL_FROM=fieldops@$1
SETTINGS
echo "Wrote $PWD/.env"
