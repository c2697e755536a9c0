"""An asset list as classified holdings: a plain table, an S.06.02 extract or a Tripartite (TPT) file."""

from xlsolv.inputs.assets.columns import ASSET_COLUMNS
from xlsolv.inputs.assets.importing import ASSET_IMPORT
from xlsolv.inputs.assets.labels import ASSET_LABELS
from xlsolv.inputs.assets.reading import read_assets

__all__ = ["ASSET_COLUMNS", "ASSET_IMPORT", "ASSET_LABELS", "read_assets"]
