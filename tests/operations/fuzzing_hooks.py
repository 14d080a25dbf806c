"""Loaded by schemathesis. It puts real ids into requests, which would otherwise all end at 404."""

import json
import os
import re
from itertools import count

import schemathesis

IDS = json.loads(os.environ["FUZZING_IDS"])  # by a parameter's name, and by the path up to and with it
OWN_TOKEN_ID = os.environ["FUZZING_TOKEN_ID"]
# They would take away what later requests need, or listen to the station for seconds.
NEVER_REAL = re.compile(r"^DELETE |/(erase|merge|signal-check|steps)\b")
_calls = count()


@schemathesis.hook
def before_call(_context, case, _kwargs):
    for fields in (case.path_parameters, case.query, case.body):
        for name, value in fields.items() if isinstance(fields, dict) else ():
            up_to_it = "".join(case.path.partition(f"{{{name}}}")[:2])
            fitting = IDS.get(up_to_it if fields is case.path_parameters else name)
            if NEVER_REAL.search(case.operation.label):
                if value in (OWN_TOKEN_ID, *(real for ids in IDS.values() for real in ids)):
                    fields[name] = "absent"
            elif fitting and isinstance(value, str) and (number := next(_calls)) % 5:
                fields[name] = fitting[number % len(fitting)]
