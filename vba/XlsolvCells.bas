Attribute VB_Name = "XlsolvCells"
' What every wrapper in XlsolvFormulas does: send its arguments to Python and return the answer.
Option Explicit
Option Private Module

' While SOLV_WHY evaluates a cell's formula, the wrappers leave their reasons here.
Private explaining As Boolean
Private firstError As String
Private warningText As String
' Set when an argument holds a formula that Excel has yet to calculate.
Private isTooEarly As Boolean

Public Function FormulaResult(ByVal formulaName As String, ByVal leading As Variant, _
        ByVal trailing As Variant) As Variant
    Dim request() As Variant, answer As Variant, i As Long, n As Long
    ' An error value, so that no number could stay behind if Excel did not call again.
    FormulaResult = CVErr(xlErrNA)
    If IsWizardOpen() Then Exit Function
    On Error GoTo Unreachable
    isTooEarly = False
    ReDim request(0 To UBound(leading) + UBound(trailing) + 2)
    request(0) = formulaName
    For i = 0 To UBound(leading)
        n = n + 1
        request(n) = Packed(leading(i))
    Next i
    For i = 0 To UBound(trailing)
        n = n + 1
        request(n) = Packed(trailing(i))
    Next i
    If isTooEarly Then
        If explaining Then KeepReason True, "An input has not been calculated yet. Press F9."
        Exit Function
    End If
    answer = AskPython("calculate", request)
    ' Numbers come as Doubles. A Long is the number of an error value.
    If VarType(answer) = vbLong Then answer = CVErr(answer)
    If explaining Then KeepReason IsError(answer), CStr(AskPython("why", request))
    FormulaResult = answer
    Exit Function
Unreachable:
    If explaining Then KeepReason True, Err.Description
End Function

' An argument as its values, sheet, first row, first column and number of areas.
Private Function Packed(Optional ByVal given As Variant) As Variant
    Dim block As Range
    If IsMissing(given) Then given = Empty
    If IsObject(given) Then
        Set block = given
        Packed = Array(ValuesOf(UsedPart(block.Areas(1))), block.Worksheet.Name, block.Row, block.Column, _
            block.Areas.Count)
    Else
        Packed = Array(given, "", 1, 1, 1)
    End If
End Function

' Whole columns or rows end where the sheet's contents do.
Private Function UsedPart(ByVal block As Range) As Range
    Dim host As Worksheet, nRows As Long, nColumns As Long
    Set host = block.Worksheet
    nRows = block.Rows.Count
    nColumns = block.Columns.Count
    If nRows = host.Rows.Count Then nRows = host.UsedRange.Row + host.UsedRange.Rows.Count - 1
    If nColumns = host.Columns.Count Then nColumns = host.UsedRange.Column + host.UsedRange.Columns.Count - 1
    Set UsedPart = block.Resize(nRows, nColumns)
End Function

' Value rounds a cell formatted as currency to four decimals, and Value2 makes a date a plain number.
Private Function ValuesOf(ByVal block As Range) As Variant
    Dim exact As Variant, typed As Variant, c As Long
    exact = block.Value2
    If AwaitsCalculation(block, exact) Then isTooEarly = True
    typed = TypedValues(block)
    If Not IsArray(exact) Then
        If VarType(typed) = vbDate Then exact = typed
    ElseIf IsArray(typed) Then
        TakeDates typed, exact, 0
    Else
        For c = 1 To UBound(exact, 2)
            TakeDates TypedValues(block.Columns(c)), exact, c - 1
        Next c
    End If
    ValuesOf = exact
End Function

' Empty where Value overflows, on a number too large for its date or currency format.
Private Function TypedValues(ByVal block As Range) As Variant
    On Error Resume Next
    TypedValues = block.Value
End Function

Private Sub TakeDates(ByRef typed As Variant, ByRef exact As Variant, ByVal nColumnsBefore As Long)
    Dim r As Long, c As Long
    If VarType(typed) = vbDate Then exact(1, nColumnsBefore + 1) = typed
    If Not IsArray(typed) Then Exit Sub
    For c = 1 To UBound(typed, 2)
        For r = 1 To UBound(typed, 1)
            If VarType(typed(r, c)) = vbDate Then exact(r, nColumnsBefore + c) = typed(r, c)
        Next r
    Next c
End Sub

' Excel may call a function before its arguments are calculated, and then calls it again. Meanwhile
' such a cell reads as empty, which a calculated formula never does.
Private Function AwaitsCalculation(ByVal block As Range, ByRef exact As Variant) As Boolean
    Dim hasAny As Variant, texts As Variant, r As Long, c As Long
    hasAny = block.HasFormula
    If Not IsNull(hasAny) Then
        If Not hasAny Then Exit Function
    End If
    If Not IsArray(exact) Then
        AwaitsCalculation = IsEmpty(exact)
        Exit Function
    End If
    ' A protected sheet may hide its formulas.
    On Error GoTo Hidden
    texts = block.Formula
    For c = 1 To UBound(exact, 2)
        For r = 1 To UBound(exact, 1)
            If IsEmpty(exact(r, c)) Then
                If Left$(texts(r, c), 1) = "=" Then AwaitsCalculation = True
            End If
        Next r
    Next c
Hidden:
End Function

Private Sub KeepReason(ByVal failed As Boolean, ByVal reason As String)
    If failed Then
        If firstError = "" Then firstError = reason
    ElseIf Len(reason) > Len(warningText) Then
        warningText = reason
    End If
End Sub

' SOLV_WHY. It evaluates the cell's formula again, so the reason always belongs to today's inputs.
Public Function ReasonFor(ByVal given As Variant) As String
    Dim target As Range, expression As String, shown As Variant
    If Not IsObject(given) Then
        ReasonFor = "Give SOLV_WHY the cell that holds the formula, as in SOLV_WHY(B2)."
        Exit Function
    End If
    Set target = given.Cells(1, 1)
    shown = target.Value2
    If Not target.HasFormula Then
        ReasonFor = "That cell holds no formula. For a result that spills, give its first cell."
        Exit Function
    End If
    expression = target.Formula
    firstError = ""
    warningText = ""
    If InStr(1, expression, "SOLV_WHY(", vbTextCompare) = 0 Then
        explaining = True
        On Error Resume Next
        If Application.ReferenceStyle = xlR1C1 Then
            expression = Application.ConvertFormula(expression, xlA1, xlR1C1, xlAbsolute)
        End If
        target.Worksheet.Evaluate expression
        On Error GoTo 0
        explaining = False
    End If

    If firstError <> "" Then
        ReasonFor = firstError
    ElseIf IsError(shown) Then
        ReasonFor = OtherCause(shown, Len(expression), warningText <> "")
    ElseIf warningText <> "" Then
        ReasonFor = warningText
    Else
        ReasonFor = "No error."
    End If
End Function

' An error value that no wrapper returned.
Private Function OtherCause(ByVal shown As Variant, ByVal nCharacters As Long, ByVal wasCalled As Boolean) As String
    Const SPILL As Long = 2045
    If CLng(shown) = SPILL Then
        OtherCause = "The result has no room to spill. Clear the cells below it and to its right."
    ElseIf CLng(shown) = xlErrName Then
        OtherCause = "Excel doesn't know a name in the formula. Check its spelling, or click Repair links."
    ElseIf wasCalled Then
        OtherCause = "The xlsolv formula has a result. The error comes from the rest of the cell's formula, " & _
            "or the cell needs calculating again."
    ElseIf nCharacters > 255 Then
        OtherCause = "Excel can't trace a formula of over 255 characters. Give the xlsolv formula its own cell."
    Else
        OtherCause = "No xlsolv formula was reached. Check that the cell has one, with its subject and its basis."
    End If
End Function
