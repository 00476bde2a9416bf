"""A picker that is on the record through `audita agent`. It needs only the standard library.

    audita agent --network net/network.json --key net/keys/operator/picker.key &
    python3 picker.py net/keys/operator/picker.key.outbox/agent.json
"""
import json
import os
import sys
import time
import urllib.error
import urllib.request


class Sidecar:
    def __init__(self, access_file):
        # The sidecar writes the file once it listens, so this waits for one that is still starting.
        deadline = time.monotonic() + 30
        while not os.path.exists(access_file) and time.monotonic() < deadline:
            time.sleep(0.1)
        with open(access_file, encoding="utf-8") as file:
            self.access = json.load(file)
        # The token must not pass through a proxy.
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, path, body=None):
        headers = {"Authorization": "Bearer " + self.access["token"], "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        try:
            with self.opener.open(urllib.request.Request(self.access["url"] + path, data, headers), timeout=60) as answer:
                return json.load(answer)
        except urllib.error.HTTPError as refusal:
            raise RuntimeError(json.load(refusal)["error"]["message"]) from None


sidecar = Sidecar(sys.argv[1])
while True:
    for order in sidecar.call("/v1/inbox?wait=20000")["messages"]:
        # An order comes again until it is acknowledged. With a key, its report is signed once even so.
        report = {"kind": "report", "to": order["author"], "cites": order["id"], "key": "picked " + order["id"]}
        sent = sidecar.call("/v1/messages", {**report, "payload": {"picked": order["payload"]}})
        sidecar.call("/v1/acknowledge", {"ids": [order["id"]]})
        print(sent["id"], sent["status"], flush=True)
