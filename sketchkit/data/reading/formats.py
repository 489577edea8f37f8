"""A file's format, told by its first bytes, since names are often wrong."""

import codecs
import re

from sketchkit.data.reading.origin import Origin

FORMATS_IN_WORDS = (
    "CSV or other text, xlsx, xls, ods, Stata, Parquet, npy or Matrix Market, which may be packed "
    "with zip, gzip, bzip2 or xz"
)
_SIGNATURES = {
    rb"PAR1\x15": "parquet",
    rb"PK\x03\x04|PK\x05\x06": "zip",
    rb"\xd0\xcf\x11\xe0": "xls",
    rb"\x93NUMPY": "npy",
    rb"(?i)%%matrixmarket": "matrix-market",
    rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00": "stata",
}
_UNPACK, _CONVERT = "Unpack it first", "Save the table as xlsx or CSV"
_UNSUPPORTED = {
    rb"\x28\xb5\x2f\xfd": f"packed with Zstandard. {_UNPACK}",
    rb"\x1f\x9d": f"packed with compress (.Z). {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"packed with LZ4. {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip archive. {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive. {_UNPACK}",
    rb"(?s).{257}ustar(?:\x00|  \x00)": f"a tar archive. {_UNPACK}",
    rb"%PDF": f"a PDF. {_CONVERT}",
    rb"(?i)\s*<(?:!doctype|html|table[\s>])": f"a web page. {_CONVERT}",
    rb"(?i)\s*<\?xml": f"XML. {_CONVERT}",
    rb'\s*(?:\[\s*)?\{\s*"': f"JSON. {_CONVERT}",
    rb"\$FL[23]@": f"in SPSS's format. {_CONVERT}",
    rb"HEADER RECORD\*{7}|\x00{12}\xc2\xea\x81\x60": f"in SAS's format. {_CONVERT}",
    rb"RD[AX][23]\n|X\n\x00\x00\x00": f"in R's format. {_CONVERT}",
    rb"\x89HDF|CDF[\x01\x02\x05]": f"HDF5 or NetCDF. {_CONVERT}",
    rb"MATLAB \d\.\d MAT-file": f"in MATLAB's format. {_CONVERT}",
    rb"SQLite format 3\x00": f"an SQLite database. {_CONVERT}",
    rb"ARROW1\x00": "in Arrow's Feather format. Save the table as Parquet",
}


def format_of(origin: Origin) -> str:
    if origin.is_folder:
        return "parquet"
    head = origin.head(512).removeprefix(codecs.BOM_UTF8)
    for signature, name in _SIGNATURES.items():
        if re.match(signature, head):
            return name
    for signature, problem in _UNSUPPORTED.items():
        if re.match(signature, head):
            raise ValueError(f"The file is {problem}.")
    return "text"
