"""A sheet of awkward data, and formulas on it whose values Excel and LibreOffice agree on."""

import datetime as dt
import io

import xlsxwriter

DATA = [
    [1, 10, "apple", True, 0.5],
    [2, 20, "Banana", False, -1.5],
    [3, None, "cherry", None, 2.25],
    [4, 40, "a*b", None, "text"],
    [5, 50, "apple pie", None, dt.date(2024, 2, 29)],
]
NAMES = {"Numbers": "=Data!$A$1:$A$5", "Rate": "=0.05", "Doubled": "=Data!$A$1:$A$5*2", "Data!Rate": "=0.07"}

CELL_FORMULAS = """
SOLV_PD('Data'!$A$1, "example", "rate_vol", 0.00001)
-2^2 | 2^-2 | 2^3^2 | -A1^2 | 0-2^2 | 1--1 | 2*-3^2 | 50%^2 | -50% | 200%% | 2^200% | 1+2*3-4/8 | (1+2)*3
1+2&3+4 | 1&2=12 | 1&2="12" | 1<2=TRUE | +C1 | 1/0 | B3/B3 | (-8)^(1/3) | 1E308*10 | .5+1.E1 | 1 + 2 | "3"+4
"50%"*2 | "1e2"+0 | C1+1 | TRUE+TRUE | -D1 | B3+1 | B3&"x" | B3 | B3=0 | B3="" | B3=FALSE | E5+1 | 0.1+0.2=0.3
1+1E-10>1 | "a"="A" | "a"<"B" | "a"<>"b" | 99<"1" | C1>=C2 | "say ""hi""\"&1.5 | 1/3&"" | 1E6&"" | #N/A
#DIV/0!+1 | NA()&"x" | IF(NA(),1,2) | Rate*2 | Other!A1 | 'It''s here'!A1*other!a1
SUMPRODUCT(Doubled) | SUM(A1:B5)
SUM(A:A) | SUM(Other!1:1) | SUM(E1:E4) | SUM(C1) | SUM(1,TRUE) | SUM(A1:A5,1/0) | SUM({1,2;3,-4})
SUM(A1:B5 B2:C4) | SUM((A1:A2,B4:B5)) | SUM(A1:INDEX(A1:A5,3)) | SUM(Numbers) | SUMSQ(A1:A3,2) | SUM(A5:A1)
PRODUCT(A1:B3) | PRODUCT(C1:C2) | MIN(B1:B5) | MAX(C1:C5) | MAX(E1:E4,-7) | AVERAGE(B1:B5) | AVERAGE(C1:C5)
COUNT(A1:C5) | COUNT(E:E) | COUNTA(A1:E5) | COUNTA(B3) | COUNT(1,"x") | COUNTA(1,"",NA())
SUMPRODUCT(A1:A5,B1:B5) | SUMPRODUCT(A1:A5*B1:B5) | SUMPRODUCT(--(A1:A5>2),B1:B5) | SUMPRODUCT(A1:A4,E1:E4)
SUMPRODUCT(A1:A5,B1:B4) | SUMPRODUCT(A1:A4*E1:E4) | SUMPRODUCT(ROW(A1:B5)*COLUMN(A1:B5)*A1:B5)
SUMPRODUCT(LEN(A1:C5)) | SUMPRODUCT(ISNUMBER(A1:C5)*1) | SUMPRODUCT(ISTEXT(A1:E5)+2*ISBLANK(A1:E5))
SUMPRODUCT(CODE(C1:C5&" ")) | SUMPRODUCT(MOD(A1:A5*7,3)) | SUMPRODUCT(EXP(-Rate*Numbers))
SUMPRODUCT(A:A,B:B) | SUMPRODUCT((C1:C5="APPLE")*A1:A5) | SUMPRODUCT(COUNTIF(A1:A5,A1:A5))
SUMPRODUCT(INT(E1:E3)) | SUMPRODUCT(LEN(E1:E3)) | COUNTIF(A1:A5,">2") | COUNTIF(A1:B5,"<>20")
COUNTIF(C1:C5,"apple") | COUNTIF(C1:C5,"A*") | COUNTIF(C1:C5,"a~*b") | COUNTIF(C1:C5,"*an*a")
COUNTIF(C1:C5,"?pple") | COUNTIF(B1:B9,"") | COUNTIF(B1:B9,"<>") | COUNTIF(A:A,3) | COUNTIF(B1:B5,"<="&B2)
COUNTIF(C1:C3,">b") | SUMIF(A1:A5,">=2") | SUMIF(C1:C5,"apple*",B1:B5) | SUMIF(A:A,"<3",B:B)
IF(A1>0,"yes","no") | IF(0,1) | IF(TRUE,1,1/0) | IF(C1,1,2) | IF(B3,1,2) | SUM(IF(A1,A1:A5,B1:B5))
IFERROR(1/0,"none") | IFERROR(7,1/0) | AND(A1:A5) | AND(D1:D3) | OR(D2,0) | OR(C1:C2) | AND(TRUE,NA())
NOT(B3) | CHOOSE(2.9,"a","b",1/0) | CHOOSE(4,1,2) | SUM(CHOOSE(2,A1:A5,B1:B5)) | ABS(E2) | SIGN(E2) | SIGN(0)
INT(-1.5) | INT(4.35*100) | MOD(-7,3) | MOD(7,-3) | MOD(5.5,2) | MOD(1,0) | ROUND(2.5,0) | ROUND(-2.5,0)
ROUND(1.005,2) | ROUND(2.675,2) | ROUND(1250,-2) | ROUNDUP(0.1+0.2,1) | ROUNDUP(-1.21,1) | ROUNDDOWN(-1.29,1)
ROUNDDOWN(4.35*100,0) | EXP(1) | EXP(1000) | LN(2) | LN(0) | LOG10(1000) | SQRT(2) | SQRT(-1) | POWER(2,0.5)
PI() | SIN(1) | COS(1) | SINH(0.1) | COSH(2) | TANH(-3) | FACT(5.9) | FACT(0) | FACT(-1) | COMBIN(10,3)
COMBIN(3,4) | SERIESSUM(0.5,1,2,A1:A5) | SERIESSUM(2,0,1,{1,2,3}) | NORMSDIST(-8) | NORMSDIST(1.96)
NORMSINV(0.995) | NORMSINV(1E-12) | NORMSINV(1) | _xlfn.NORM.S.INV(0.3) | _xlfn.NORM.S.DIST(0.5,TRUE)
_xlfn.NORM.S.DIST(0.5,FALSE) | INDEX(A1:C5,2,3) | INDEX(A1:A5,4) | INDEX(A1:C1,2) | SUM(INDEX(A1:B5,0,2))
SUM(INDEX(A1:B5,2,)) | INDEX(A1:A5,6) | INDEX({1,2;3,4},2,1) | INDEX(A:A,5) | MATCH(3,A1:A5,0)
MATCH(3.5,A1:A5) | MATCH(0,A1:A5,1) | MATCH(9E99,B:B) | MATCH("BANANA",C1:C5,0) | MATCH("*pie",C1:C5,0)
MATCH(2.5,{5,3,1},-1) | MATCH("bz",C1:C3) | MATCH(1,A1:B5,0) | VLOOKUP(2,A1:C5,3,FALSE) | VLOOKUP(4.5,A1:C5,2)
VLOOKUP(9,A1:C5,2,0) | VLOOKUP(3,A:B,2,0)+1 | VLOOKUP(1,A1:C5,4,0) | ROW() | COLUMN() | ROW(C4)
COLUMN(C4:E9) | ROWS(A1:C5) | COLUMNS(A1:C5) | ROWS(A:A) | COLUMNS({1,2,3}) | SUM(MMULT(A1:B2,A1:B2))
ISNUMBER(E5) | ISNUMBER("1") | ISTEXT(C1) | ISBLANK(B3) | ISBLANK("") | ISERROR(1/0) | ISLOGICAL(D1)
ISLOGICAL(1) | N(C1) | N(D1) | N(E1) | TRUE() | FALSE() | EXACT("a","A") | EXACT(C1,"apple") | LEN(C5)
LEN(-12.5) | LEN(B3) | LEFT(C2) | LEFT(C2,99) | RIGHT(C2,3) | RIGHT(C2,0) | MID(C5,7,9) | MID(C5,0,1)
LOWER("ÉA") | UPPER("éa") | TRIM("  a   b ") | SUBSTITUTE(C2,"a","o") | SUBSTITUTE(C2,"a","o",2)
SUBSTITUTE(C2,"","o") | SUBSTITUTE(C2,"a","o",4) | CODE("Ab") | _xlfn.UNICODE("θ")
"""
ARRAY_FORMULAS = """
A1:A3*{1,10} | A1:B3 | A1:A3 | A1:B1 | 7 | A1:B2 | A1:A3&C1:C3 | -E1:E3 | 1/(A1:B3-2) | A1:B3>=3 | SQRT(E1:E3)
IF(A1:A3>1,B1:B3,"low") | IF(A1:A3>1,{1,2}) | IFERROR(1/(A1:B3-2),-1) | SUM(IF(A1:A5>2,B1:B5)) | ROW(A2:A4)
TRANSPOSE(A1:C2) | MMULT(A1:A3,TRANSPOSE(A1:A2)) | MMULT(A1:A3,A1:A3) | CHOOSE({1,2},A1:A3,C1:C3) | Doubled
SOLV_SCR(Numbers,"example")
MATCH(A1:A3,{3,2,1},0) | SUM(IF(ISNUMBER(E1:E4),E1:E4,LEN(E1:E4))) | MAX(ABS(E1:E3)) | INDEX(A1:C5,0,3)
"""


def listed(block):
    return [text.strip() for line in block.strip().splitlines() for text in line.split(" | ")]


def tricky_workbook():
    """With no stored values. Each array formula fills three rows of two cells."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd"}) as workbook:
        sheet = workbook.add_worksheet("Data")
        for row, cells in enumerate(DATA):
            sheet.write_row(row, 0, cells)
        workbook.add_worksheet("Other").write_formula(0, 0, "Rate*100", None, "")
        workbook.add_worksheet("It's here").write(0, 0, 3)
        for name, text in NAMES.items():
            workbook.define_name(name, text)
        for row, text in enumerate(listed(CELL_FORMULAS)):
            sheet.write_formula(row, 7, "=" + text, None, "")
        for index, text in enumerate(listed(ARRAY_FORMULAS)):
            sheet.write_array_formula(3 * index, 9, 3 * index + 2, 10, "{=" + text + "}", None, "")
    return buffer.getvalue()
