"""Invented messages in the formats that authorities publish."""

from datetime import datetime, timedelta, timezone


def soon(**offset):
    return datetime.now(timezone.utc).replace(microsecond=0) + timedelta(**offset)


def group(time):
    """A date-time group: 181200 UTC DEC 26."""
    return time.strftime("%d%H%M UTC %b %y").upper()


def navtex(header, text, issued=None):
    return f"ZCZC {header}\n{group(issued or soon(minutes=-5))}\n{text}\nNNNN\n".encode()


def forecast(issued, text="WEST 4 OR 5."):
    return (f"FQUK41 EGRR {issued:%d%H%M}\nSHIPPING FORECAST\n"
            f"{issued:%H%M UTC %a %b %d %Y}\n{text}\n").upper().encode()


def alert(identifier, sent=None, expires=None, status="Actual", kind="Alert", references="",
          polygon="50,-5 51,-5 51,-4 50,-5"):
    sent, expires = sent or soon(minutes=-5), expires or soon(hours=3)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
<identifier>{identifier}</identifier><sender>met.example</sender><sent>{sent.isoformat()}</sent>
<status>{status}</status><msgType>{kind}</msgType><scope>Public</scope>
<references>{references}</references>
<info><category>Met</category><event>Gale Warning</event><urgency>Expected</urgency>
<severity>Moderate</severity><certainty>Likely</certainty><expires>{expires.isoformat()}</expires>
<description>Southwest gale force 8 soon.</description>
<area><areaDesc>Western Channel</areaDesc><polygon>{polygon}</polygon></area></info>
</alert>""".encode()
