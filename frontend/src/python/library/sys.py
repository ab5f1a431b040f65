"""The end of a run, its output, and the greatest index."""

import _primitives as p

maxsize = 9223372036854775807


def exit(status: object = None, /) -> None:
    p.stop()


class stdout:
    @staticmethod
    def write(text: str | message, /) -> Any:
        # The count of characters, which may be dropped but not used.
        return stdout.write.result

    @staticmethod
    def flush() -> None:
        pass
