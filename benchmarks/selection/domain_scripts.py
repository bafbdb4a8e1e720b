"""Design the hotel scripts with and without affix splitting, and time the command."""

import json
import resource
import subprocess
import time
from itertools import product

from benchmarks.common import VOICEWRIGHT, report


def main() -> None:
    for language, split in product(("en-us", "af", "xh"), (True, False)):
        command = [*VOICEWRIGHT, "select", "--domain", "hotel", "--language", language, "-q"]
        started_s, cpu_before_s = time.monotonic(), _children_cpu_s()
        output = subprocess.check_output([*command, "--json", *["--no-split"] * (not split)])
        script = json.loads(output)
        texts = {prompt["text"] for prompt in script["prompts"]}
        report(
            language=language,
            split=split,
            **script["domain"],
            lower_bound=script["lower_bound"],
            minutes=script["minutes"],
            test_sentences=len(script["test_prompts"]),
            in_both_scripts=sum(prompt["text"] in texts for prompt in script["test_prompts"]),
            seconds=round(time.monotonic() - started_s, 1),
            cpu_seconds=round(_children_cpu_s() - cpu_before_s, 1),
        )


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    main()
