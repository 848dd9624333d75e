"""A small file of each format."""

import csv
from pathlib import Path

from fastga_rs import problems as P

EVERYDAY = Path(__file__).parent / "formats/everyday"
EVERYDAY_ROWS = list(csv.DictReader((EVERYDAY / "index.csv").read_text().splitlines()))

TSP = "NAME: t\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: "
CUT, ASSIGNMENT, TOUR = [1, 0, 0, 1], [1, 0, 1], [0, 2, 1, 3]
# The class, the text, a point, and its fitness.
SAMPLES = {
    "a.txt": (P.MaxCut, "# Nodes: 4 Edges: 3\n10 20\n20 35\n35 70\n", CUT, 2),
    "a.clq": (P.MaxCut, "c a path\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n", CUT, 2),
    "a.gr": (P.MaxCut, "p td 4 3\n1 2\n2 3\n3 4\n", CUT, 2),
    "road.gr": (P.MaxCut, "p sp 4 4\na 1 2 5\na 2 1 5\na 2 3 1\na 3 4 7\n", CUT, 12),
    "a.rud": (P.MaxCut, "4 3\n1 2 5\n2 3 1\n3 4 -1.5\n", CUT, 3.5),
    "a.graph": (P.MaxCut, "% weighted\n4 3 1\n2 5\n1 5 3 1\n2 1 4 7\n3 7\n", CUT, 12),
    "a.mtx": (
        P.MaxCut,
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 5\n3 2 1\n4 3 7\n",
        CUT,
        12,
    ),
    "a.cnf": (P.MaxSat, "c x\np cnf 3 3\n1 -2\n0 2 0\n-1 -3 0\n", ASSIGNMENT, 2),
    "old.wcnf": (P.MaxSat, "p wcnf 3 4 99\n99 1 -2 0\n5 2 0\n0 -1 0\n7 -1 -3 0\n", ASSIGNMENT, 12),
    "new.wcnf": (P.MaxSat, 'c "ncls": 3,\nh 1 -2 0\n5 2 0\n7 -1 -3 0\n', ASSIGNMENT, 12),
    "a.sparse": (P.Qubo, "3 3\n1 1 -4\n1 3 5\n2 3 9\n", ASSIGNMENT, 6),
    "orlib.txt": (P.Qubo, "2\n3 2\n1 1 -4\n1 3 5\n2 1\n1 2 8\n", ASSIGNMENT, 6),
    "plain": (P.Knapsack, "3 10\n5 4\n6 5\n7.5 6\n", ASSIGNMENT, 12.5),
    "blocks.csv": (
        P.Knapsack,
        "knap_1\nn 3\nc 10\nz 12\ntime 0.00\n1,5,4,1\n2,6,5,0\n3,7,6,1\n-----\n",
        ASSIGNMENT,
        12,
    ),
    "a.tsp": (P.Tsp, TSP + "EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n4 0 4\n3 3 4\n", TOUR, 18),
    "matrix.tsp": (
        P.Tsp,
        TSP + "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 5 4\n4 5\n3\n",
        TOUR,
        18,
    ),
    "a.dat": (P.Qap, "2\n0 1\n2 0\n0 3\n5 0\n", [1, 0], 11),
}
WITHOUT_COUNTS = {
    "edges.csv": (P.MaxCut, 'source,target,weight\n"Doe, J",b,5\nb,c c,1\nc c,d,7\n', CUT, 12),
    "gephi.csv": (
        P.MaxCut,
        "My graph\nId,Weight,Target,Source\n0,5,#b,a\n1,1,c,#b\n2,7,d,c\n",
        CUT,
        12,
    ),
    "saved.csv": (P.Knapsack, '"k",,\nn 1,,\nc 4,,\n1,"5",4,1\n-----,,\n,,\n', [1], 5),
    "numbers.csv": (P.MaxCut, "u;v\n1;2\n2;3\n3;4\n", CUT, 2),
    "items.csv": (
        P.Knapsack,
        "Name,Weight (kg),Value,Capacity\n#1,4,5,10\n=b,5,6,\nc,6,7,\n",
        ASSIGNMENT,
        12,
    ),
}
