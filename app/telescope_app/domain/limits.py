"""The stated limits. Each is far above what a lab brings, and keeps one request from starving the rest."""

JSON_BYTES = 4 * 2**20
IMPORT_BYTES = 32 * 2**20
WORKBOOK_BYTES = 128 * 2**20  # once unpacked
IMPORT_ROWS = 100_000
NESTING = 32
METADATA_BYTES = 64 * 2**10
MAGNITUDE = 1e100  # its square, and sums of those, stay finite
NAME_LENGTH = 200
LABEL_LENGTH = 1_000  # a category may be a SMILES string

PARAMETERS = 100
LEVELS = 10_000  # listed values of one parameter
OBJECTIVES = 4
OUTCOME_CONSTRAINTS = 16
CONSTRAINTS = 100
OUTCOMES = 32  # described in `outcomes`
DESCRIPTORS = 2_048  # of one label
SOURCES = 200  # entries of `learn_from`
ORDERS = 24  # in which the slots of all `interchangeable` constraints can stand; the model averages over them
EXPRESSION_LENGTH = 4_000  # characters
ALL_EXPRESSIONS_LENGTH = 40_000  # in one definition
EXPRESSION_DEPTH = 32
WIDEST_MODEL = 3_000  # encoded columns; a label that is not described takes one
SEARCH_SECONDS = 3  # of processor time, to find a point that keeps a definition's rules
MOLECULE_SECONDS = 2  # to read or draw one structure
ALL_MOLECULES_SECONDS = 60  # to read those of a definition
CANDIDATES = 200_000  # rows of a candidate table

OBSERVATIONS = 250_000  # in one experiment
REVISIONS = 200  # of one observation
BATCH = 384  # a well plate
PREDICTED_POINTS = 10_000
QUEUED_REQUESTS = 500  # unfinished, of one kind, in one experiment
PAGE = 1_000
WAIT_SECONDS = 300

SLUG_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]*$"  # of an experiment's name
SOURCE_PATTERN = r"^[A-Za-z0-9*][A-Za-z0-9._*-]*$"  # of a name in `learn_from`
