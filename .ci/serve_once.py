"""Start the installed workbench, and ask it for its page and for one outcome."""

import json
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

command = [sys.executable, "-m", "auction", "serve", "five-year-gate", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        root, _, token = server.stdout.readline().strip().partition("?")

        def ask(path: str, body: bytes | None = None) -> bytes:
            return build_opener(ProxyHandler({})).open(f"{root}{path}?{token}", body, timeout=60).read()

        assert b"Workbench" in ask("")
        question = {"auction": json.loads(ask("state"))["auction"]["id"]}
        print(json.loads(ask("answer", json.dumps(question).encode()))["answer"][0])
    finally:
        server.terminate()
