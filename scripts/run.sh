#!/bin/bash
# Starts a station, follows a sample warning until it is heard off the air, and keeps the station
# running until Ctrl-C. `make run` calls it.
set -euo pipefail

if (($# != 3)); then
    echo "Usage: scripts/run.sh BIN STATE LISTEN" >&2
    exit 2
fi
readonly bin=$1 state=$2 listen=$3
readonly log=$state/station.log patience=30
sample=$(dirname "${BASH_SOURCE[0]}")/../deploy/sample-warning.txt

stop() {
    trap '' INT TERM HUP
    kill "$station" 2>/dev/null || true
    wait "$station" || true
}

interrupted() {
    stop
    printf '\nThe station has stopped.\n'
    exit 0
}

# Ends with a headline and whatever `shorecast up` said besides its structured log.
fail() {
    stop
    echo "$1" >&2
    tail -c "+$((log_start + 1))" "$log" | grep -v '^{' >&2 || true
    echo "The log is in $log." >&2
    exit 1
}

start() {
    (umask 077 && mkdir -p "$state" && touch "$log") || exit 1
    log_start=$(stat -c %s "$log")
    exec 3< <(exec "$bin/shorecast" up --state "$state" --listen "$listen" 2>>"$log")
    station=$!
    trap stop EXIT
    trap interrupted INT TERM HUP
    local ready
    read -r ready <&3 ||
        fail "The station could not start. To run another, try: make run STATE=DIR LISTEN=HOST:PORT"
    address=$(jq -r .address <<<"$ready")
    token_file=$(jq -r .token_file <<<"$ready")
}

# api PATH [CURL OPTIONS]. The token goes by standard input, so that `ps` does not show it.
api() {
    curl --disable --silent --show-error --fail-with-body --globoff --noproxy '*' --max-time 20 \
        --header @- "${@:2}" "$address/api/v1$1" <<<"Authorization: Bearer $(<"$token_file")"
}

# Reads a message and prints a line for each step so far.
steps() {
    jq -r '.history[] | "  \(.time[11:19])  " + (
        if .event == "submitted" then "queued"
        elif .event == "confirmed" then
            "confirmed: heard off the air, byte for byte, at \(.detail.snr_db) dB SNR"
        elif .detail.reason then "\(.event): \(.detail.reason)"
        else .event end)'
}

follow() {
    local message shown='' deadline=$((SECONDS + patience))
    while ((SECONDS < deadline)); do
        message=$(api "/messages/$1") || fail "The station stopped answering. $message"
        steps <<<"$message" | grep -vxFf <(echo "$shown") || true
        shown=$(steps <<<"$message")
        case $(jq -r '.deliveries[0].state' <<<"$message") in
        confirmed | failed | cancelled) return ;;
        esac
        sleep 0.2
    done
    api /transmitters | jq -r --arg waited "$patience" '.transmitters[0].status |
        "  not confirmed after \($waited) s; the transmitter reports: \(.reason // .state)"'
}

echo "Starting the station..."
start
echo "Sending deploy/sample-warning.txt over the simulated sea:"
answer=$(api "/messages?name=sample-warning.txt&subject=Exercise&valid_for=1h" \
    --data-binary "@$sample") || fail "The sample warning was refused. $answer"
follow "$(jq -r '.messages[0].id' <<<"$answer")"

cat <<END

Address  $address  (open it in a browser, and log in with the token)
Token    $token_file
Inbox    $state/inbox  (a file put there is taken in as a message)
Log      $log

Try, in another terminal:
  curl -H "Authorization: Bearer \$(cat $(printf %q "$token_file"))" $(printf %q "$address")/api/v1/messages

Press Ctrl-C to stop.
END
wait "$station" || fail "The station ended unexpectedly."
echo "The station has stopped."
