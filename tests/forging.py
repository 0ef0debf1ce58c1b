"""Editing run files, as one would who knows how their checksums are made."""

import json

from ucbench.harness.integrity import with_checksum


def edit(file, reseal=True, without=(), **changes):
    run = {key: value for key, value in json.loads(file.read_text()).items() if key not in without} | changes
    file.write_text(json.dumps(with_checksum(run) if reseal else run))
