import io
import warnings

import pytest

import alignkit as ak


@pytest.fixture
def reading():
    """Reads text or bytes; gives each record's name and residues, and the notices as one text."""

    def read(content, format=None):
        data = content if isinstance(content, bytes) else content.encode()
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            found = ak.read_sequences(io.BytesIO(data), format)
        return [(each.name, each.residues) for each in found], "\n".join(str(n.message) for n in notices)

    return read
