Attribute VB_Name = "XlsolvPython"
' Reaches Python through xlwings: its DLL and COM server on Windows, its RunPython script on a Mac.
'
' xlwings' own VBA builds the command from the active workbook's name, folder and settings sheet. Here
' the command is fixed when the add-in is built (XlsolvSettings), so no workbook has a say in it.
' The build puts xlwings' version in the names of the DLLs.
Option Explicit
Option Private Module

Public Const PYTHON_MODULE As String = "xlsolv.hosts.excel.udfs"
Private Const NO_PYTHON As Long = 1000
Private Const START_SERVER As Long = 1
Private Const END_SERVER As Long = -1
Private Const REMEDY As String = "Run ""xlsolv doctor"" in a terminal to learn how to mend this."

#If Mac Then
#ElseIf Win64 Then
Private Const DLL_NAME As String = "xlwings64-{xlwings}.dll"
Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DLL_NAME As String = "xlwings32-{xlwings}.dll"
Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If

' After a failed start, the other cells of a recalculation fail at once instead of each trying again.
Private Const SECONDS_BETWEEN_STARTS As Long = 15
Private lastFailure As String
Private failedAt As Double
' The DLL keeps one server for each command, so a new number at the command's end gives a new server.
Private nLost As Long
Private hasStarted As Boolean

Public Sub ForgetFailedStart()
    lastFailure = ""
End Sub

' xlwings' COM server. The DLL starts it when it isn't running, and ends it when Excel closes.
Public Function PythonServer() As Object
#If Mac Then
    Err.Raise NO_PYTHON, "xlsolv", "xlsolv's formulas need Excel for Windows, or LibreOffice."
#Else
    Dim started As Variant
    If lastFailure <> "" And Abs(Timer - failedAt) < SECONDS_BETWEEN_STARTS Then
        Err.Raise NO_PYTHON, "xlsolv", lastFailure
    End If
    ' Loaded by its full path first, or Windows would search for it, in the current folder too.
    If LoadLibraryA(DllFolder() & "\" & DLL_NAME) = 0 Then
        lastFailure = "xlsolv can't load " & DLL_NAME & " from " & DllFolder() & ". " & REMEDY
    ElseIf XLPyDLLActivateAuto(started, NumberedCommand(), START_SERVER) = 0 Then
        lastFailure = ""
        hasStarted = True
        Set PythonServer = started
        Exit Function
    ElseIf hasStarted Then
        ' The server has died, and its class id still leads to it.
        GiveUpServer
        Set PythonServer = PythonServer()
        Exit Function
    Else
        lastFailure = "xlsolv can't start Python. " & REMEDY & " " & CStr(started)
    End If
    failedAt = Timer
    Err.Raise NO_PYTHON, "xlsolv", lastFailure
#End If
End Function

' The DLL replaces a dead server only when COM reports the death with one particular code.
Public Function LivingServer() As Object
    Dim server As Object, isAlive As Boolean
    Set server = PythonServer()
    On Error Resume Next
    isAlive = (server.Len("x") = 1)
    On Error GoTo 0
    If Not isAlive Then
        GiveUpServer
        Set server = PythonServer()
    End If
    Set LivingServer = server
End Function

' For formulas, which have no state, and so may be asked twice.
Public Function AskPython(ByVal udfName As String, ByVal request As Variant) As Variant
    Dim server As Object, hasFailed As Boolean
    Set server = PythonServer()
    On Error Resume Next
    AskPython = server.CallUDF(PYTHON_MODULE, udfName, request)
    hasFailed = (Err.Number <> 0)
    On Error GoTo 0
    If hasFailed Then AskPython = LivingServer().CallUDF(PYTHON_MODULE, udfName, request)
End Function

Private Function NumberedCommand() As String
    NumberedCommand = ServerCommand() & " " & CStr(nLost)
End Function

Private Sub GiveUpServer()
#If Mac Then
#Else
    Dim unused As Variant
    XLPyDLLActivateAuto unused, NumberedCommand(), END_SERVER
#End If
    nLost = nLost + 1
    hasStarted = False
End Sub

#If Mac Then
' Returns at once: Python can't reach a Mac's Excel while a macro runs.
Public Sub RunPythonOnMac(ByVal request As Variant)
    Dim code As String, reply As String, i As Long
    ' As Python exits, xlwings would run any macro named CleanUp in the user's workbooks.
    code = "import atexit,xlwings._xlmac as m;atexit.unregister(m.cleanup);" & _
        "from xlsolv.hosts.excel.buttons import press_on_mac;press_on_mac('"
    For i = LBound(request) To UBound(request)
        code = code & InHex(CStr(request(i))) & ","
    Next i
    code = code & "')"
    ' The script's fields: import path, interpreter, code, workbook, application and log file.
    On Error GoTo NoScript
    reply = AppleScriptTask("xlsolv.applescript", "VbaHandler", _
        "false|" & MacCommand() & "|" & code & "|||" & Environ("HOME") & "/xlsolv.log")
    On Error GoTo 0
    If reply <> "" Then Err.Raise NO_PYTHON, "xlsolv", "xlsolv can't start Python. " & REMEDY
    Exit Sub
NoScript:
    Err.Raise NO_PYTHON, "xlsolv", "xlsolv's script is missing. Run ""xlsolv install"" in a terminal."
End Sub

' The names of workbooks and files cross the shell as digits, so that they can't become a command.
Private Function InHex(ByVal plain As String) As String
    Dim digits As String, i As Long
    For i = 1 To Len(plain)
        digits = digits & Right$("000" & Hex$(AscW(Mid$(plain, i, 1))), 4)
    Next i
    InHex = digits
End Function
#End If
