"""The ledger's workbook is the same from build to build."""

import io
from datetime import datetime

import openpyxl

from lotkarepro.site import datapackage


def test_the_workbook_does_not_record_when_it_was_saved():
    properties = openpyxl.load_workbook(io.BytesIO(datapackage.workbook([]))).properties
    assert properties.created == properties.modified == datetime(1980, 1, 1)
