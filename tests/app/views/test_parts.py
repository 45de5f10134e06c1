import re
from contextlib import nullcontext

import pytest
from bokeh.core.json_encoder import serialize_json
from bokeh.document import Document

from rou_explorer import Explorer
from rou_explorer.views.parts import unchecked


@pytest.mark.parametrize(
    "query", ["target=mixture&split=true", "target=cauchy&tab=curves", "target=data&lesson="]
)
def test_a_page_built_without_validation_is_the_validated_one(query):
    def built(context):
        with context:
            document = Document()
            document.add_root(Explorer().window(query).get_root(document))
        whole = serialize_json(document.to_json(deferred=False)["roots"], pretty=True)
        # Ids, and the names and tags that are made from them.
        return re.sub(r"\bp\d+|[0-9a-f]{32}|[A-Za-z]\d{5,}|\b\d{12,}", "", whole).splitlines()

    assert built(unchecked()) == built(nullcontext())
