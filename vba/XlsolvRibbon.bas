Attribute VB_Name = "XlsolvRibbon"
' The ribbon's callbacks. They ask for file names; xlsolv.hosts.excel.buttons does the work.
Option Explicit

Private Const ADDIN_FILE As String = "xlsolv.xlam"

Public Sub XlsolvNew(control As IRibbonControl)
    Dim target As String
    target = PathToSave(control.Tag, "xlsx")
    If target <> "" Then Press "new", control.Tag, target
End Sub

' The tag is the study that the button expects, or is empty for any.
Public Sub XlsolvRun(control As IRibbonControl)
    If HasWorkbook() Then Press "run", control.Tag, ""
End Sub

Public Sub XlsolvImport(control As IRibbonControl)
    Dim chosen As Variant, settings As String
    If Not HasWorkbook() Then Exit Sub
    chosen = Application.GetOpenFilename()
    If VarType(chosen) <> vbString Then Exit Sub
    Do While Not Press("import", CStr(chosen), settings)
        settings = InputBox("If the message named an option, enter it as option=value, with a space " & _
            "between two options. To load into another table, click Cancel and select its sheet first.", "xlsolv", settings)
        If settings = "" Then Exit Do
    Loop
End Sub

Public Sub XlsolvInsert(control As IRibbonControl)
    Press "insert", control.Tag, ""
End Sub

Public Sub XlsolvVerify(control As IRibbonControl)
    Dim snapshot As String
    If Not HasWorkbook() Then Exit Sub
    snapshot = SavedCopy()
    If snapshot <> "" Then Press "verify", snapshot, ""
End Sub

Public Sub XlsolvAudit(control As IRibbonControl)
    If HasWorkbook() Then WriteFromCopy "audit", "audit copy", "xlsx"
End Sub

Public Sub XlsolvReport(control As IRibbonControl)
    If HasWorkbook() Then WriteFromCopy "report", "report", "pdf"
End Sub

Public Sub XlsolvWritePath(control As IRibbonControl)
    Dim whichPath As String, whichYear As String, target As String, snapshot As String
    If Not HasWorkbook() Then Exit Sub
    whichPath = InputBox("Which path of the plan? Enter worst, central, or a path's number.", "xlsolv", "worst")
    If whichPath = "" Then Exit Sub
    whichYear = InputBox("At the end of which year? Enter a year of the plan, such as 3, or its calendar year.", "xlsolv")
    If whichYear = "" Then Exit Sub
    target = PathToSave("path", CopysEnding())
    If target = "" Then Exit Sub
    snapshot = SavedCopy()
    If snapshot <> "" Then Press "path", snapshot, whichPath & vbLf & whichYear & vbLf & target
End Sub

Public Sub XlsolvUpgrade(control As IRibbonControl)
    If HasWorkbook() Then WriteFromCopy "upgrade", "upgraded", CopysEnding()
End Sub

' Excel stores the add-in's path with each workbook, and on another person's machine the path differs.
Public Sub XlsolvRepairLinks(control As IRibbonControl)
    Dim links As Variant, link As String, i As Long, nRepaired As Long
    If Not HasWorkbook() Then Exit Sub
    On Error GoTo Failed
    links = ActiveWorkbook.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For i = LBound(links) To UBound(links)
            link = CStr(links(i))
            If IsOtherCopy(link) Then
                ActiveWorkbook.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
                nRepaired = nRepaired + 1
            End If
        Next i
    End If
    Press "repair", CStr(nRepaired), ""
    Exit Sub
Failed:
    MsgBox "The links can't be changed. Unprotect the workbook's sheets and try again. " & Err.Description, _
        vbExclamation, "xlsolv"
End Sub

Public Sub XlsolvSelfTest(control As IRibbonControl)
    Press "self-test", "", ""
End Sub

Public Sub XlsolvHelp(control As IRibbonControl)
    Press "help", "", ""
End Sub

Private Function IsOtherCopy(ByVal link As String) As Boolean
    Dim leaf As String
    leaf = Replace(Replace(link, "\", "/"), ":", "/")
    leaf = Mid$(leaf, InStrRev(leaf, "/") + 1)
    IsOtherCopy = StrComp(leaf, ADDIN_FILE, vbTextCompare) = 0 And _
        StrComp(link, ThisWorkbook.FullName, vbTextCompare) <> 0
End Function

Private Function HasWorkbook() As Boolean
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first. If it is in Protected View, click Enable Editing.", vbExclamation, "xlsolv"
    Else
        HasWorkbook = True
    End If
End Function

' Empty if the user cancels. The test is on the type, since False as text differs by language.
Private Function PathToSave(ByVal suggested As String, ByVal ending As String) As String
    Dim chosen As Variant
#If Mac Then
    chosen = Application.GetSaveAsFilename(suggested & "." & ending)
#Else
    chosen = Application.GetSaveAsFilename(suggested & "." & ending, ending & " files,*." & ending)
#End If
    If VarType(chosen) = vbString Then PathToSave = chosen
End Function

Private Function CopysEnding() As String
    CopysEnding = IIf(ActiveWorkbook.FileFormat = xlOpenXMLWorkbookMacroEnabled, "xlsm", "xlsx")
End Function

' For a button that makes a new file from the active workbook, and leaves the workbook as it is.
Private Sub WriteFromCopy(ByVal action As String, ByVal suggested As String, ByVal ending As String)
    Dim target As String, snapshot As String
    target = PathToSave(suggested, ending)
    If target = "" Then Exit Sub
    snapshot = SavedCopy()
    If snapshot <> "" Then Press action, snapshot, target
End Sub

' The active workbook as it stands, unsaved cells too, in a temporary file that Python deletes.
Private Function SavedCopy() As String
    Dim snapshot As String
    On Error GoTo Failed
#If Mac Then
    snapshot = Environ("HOME") & "/"
#Else
    snapshot = Environ("TEMP") & "\"
#End If
    snapshot = snapshot & "xlsolv-copy-" & CStr(CLng(Timer * 100))
    Select Case ActiveWorkbook.FileFormat
        Case xlOpenXMLWorkbook
            snapshot = snapshot & ".xlsx"
        Case xlOpenXMLWorkbookMacroEnabled
            snapshot = snapshot & ".xlsm"
        Case Else
            MsgBox "Save the workbook as .xlsx or .xlsm first.", vbExclamation, "xlsolv"
            Exit Function
    End Select
    ActiveWorkbook.SaveCopyAs snapshot
    SavedCopy = snapshot
    Exit Function
Failed:
    MsgBox "Excel can't save a temporary copy of the workbook. " & Err.Description, vbExclamation, "xlsolv"
End Function

' Has Python do a button's work, and shows its message. False if Python refused the input.
Private Function Press(ByVal action As String, ByVal detail As String, ByVal extra As String) As Boolean
    Dim bookName As String, message As String, answer As Variant
    Dim succeeded As Boolean, refused As Boolean, wasUpdating As Boolean, wasAlerting As Boolean, oldMode As Long
    wasUpdating = Application.ScreenUpdating
    wasAlerting = Application.DisplayAlerts
    On Error GoTo Failed
    If Not ActiveWorkbook Is Nothing Then bookName = ActiveWorkbook.Name
#If Mac Then
    RunPythonOnMac Array(action, bookName, detail, extra)
#Else
    ' Python restores what it changes, but not if it dies. It also watches Esc, which VBA would see too late.
    Application.EnableCancelKey = xlDisabled
    ' Or a long run would bring up "Excel is waiting for another application".
    Application.DisplayAlerts = False
    Application.StatusBar = "xlsolv: starting"
    If bookName <> "" Then oldMode = Application.Calculation
    If action = "run" Or action = "import" Then Application.Calculation = xlCalculationManual
    ForgetFailedStart
    answer = LivingServer().CallUDF(PYTHON_MODULE, "press", Array(action, bookName, detail, extra), ThisWorkbook)
    succeeded = answer(LBound(answer))
    message = answer(UBound(answer))
    refused = Not succeeded
#End If
Finish:
    On Error Resume Next
    If oldMode <> 0 Then Application.Calculation = oldMode
    Application.ScreenUpdating = wasUpdating
    Application.DisplayAlerts = wasAlerting
    Application.StatusBar = False
    On Error GoTo 0
    If message <> "" Then MsgBox message, IIf(succeeded, vbInformation, vbExclamation), "xlsolv"
    Press = Not refused
    Exit Function
Failed:
    message = Err.Description
    Resume Finish
End Function
