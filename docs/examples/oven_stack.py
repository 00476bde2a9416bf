"""A replay stack for an oven whose heat is the highest setting that still stands."""
import json
import sys

messages = []


def describe(request):
    return {"name": "oven", "version": 1, "kind": "pinned", "outcome": None, "monotone": True}


def open_scene(request):
    messages[:] = request["scene"]["messages"]
    return {"interventions": {m["id"]: "absent" for m in messages if m["kind"] == "command"}}


def run(request):
    absent = set(request["flipped"])
    heat = 20
    for message in messages:
        left = [cited for cited in message["cites"] if cited not in absent]
        if len(left) < message["needs"] and message["id"] not in request["frozen"]:
            absent.add(message["id"])
        effect = message["content"] and message["content"]["effect"]
        if message["kind"] == "command" and message["id"] not in absent and effect and effect["actuator"] == "oven":
            heat = max(heat, effect["state"]["heat"])
    report = {"principal": "operator/oven", "time": 0, "effect": {"actuator": "oven", "state": {"heat": heat}}}
    return {"observations": [report]}


for line in sys.stdin:
    request = json.loads(line)
    answer = {"describe": describe, "open": open_scene, "run": run}[request["type"]](request)
    print(json.dumps({"id": request["id"], **answer}), flush=True)
