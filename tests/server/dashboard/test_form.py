import re
from importlib.resources import files

from cdsma.server.dashboard.form import FIELDS


def test_messages_call_each_field_what_the_form_calls_it():
    page = (files("cdsma.server.dashboard") / "static" / "index.html").read_text()
    labels = re.findall(r"(?s)<label[^>]*>(.*?)</label>", re.search(r'(?s)id="question".*?</form>', page)[0])
    found = {
        re.search(r'name="(\w+)"', label)[1]: re.sub(r"(?s)<select.*|<.*?>", "", label).strip() for label in labels
    }
    assert found == FIELDS | {"service": "Today's sites"}
