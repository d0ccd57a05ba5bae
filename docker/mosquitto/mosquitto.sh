#!/bin/sh
# Runs Mosquitto, and has it read its logins and certificate again whenever they change.
set -eu
cat config/mosquitto.conf >data/running.conf
[ ! -e tls/fullchain.pem ] || cat config/tls.conf >>data/running.conf

fingerprint() { cat logins/passwords logins/acl tls/*.pem 2>/dev/null | cksum; }
loaded=$(fingerprint)
while sleep 1 && kill -0 $$ 2>/dev/null; do
    now=$(fingerprint)
    [ "$now" = "$loaded" ] || { loaded=$now && kill -HUP $$; }
done &
exec mosquitto -c data/running.conf
