Attribute VB_Name = "XlsolvWizard"
' The Function Wizard: its help, and whether it is open. Formulas work without these, so a failure is let pass.
Option Explicit
Option Private Module

#If Mac Then
#Else
Private Declare PtrSafe Function FindWindowA Lib "user32" (ByVal className As String, ByVal title As String) As LongPtr
#End If

' The Wizard calls a formula at every keystroke. Excel disables its commands meanwhile, but also while it
' opens some files, so one of its dialogs must be there too.
Public Function IsWizardOpen() As Boolean
#If Mac Then
    IsWizardOpen = False
#Else
    On Error GoTo Unknown
    If FindWindowA("bosa_sdm_XL9", vbNullString) = 0 Then Exit Function
    IsWizardOpen = Not Application.CommandBars("Standard").Controls(1).Enabled
Unknown:
#End If
End Function

Public Sub FillFunctionWizard()
#If Mac Then
#Else
    Dim wasUpdating As Boolean
    On Error Resume Next
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ' MacroOptions refuses a hidden workbook, which an add-in is.
    ThisWorkbook.IsAddin = False
    DescribeFormulas
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = wasUpdating
#End If
End Sub

Public Sub DescribeFormula(ByVal formulaName As String, ByVal family As String, ByVal summary As String, _
        ByVal argumentHelp As Variant)
#If Mac Then
#Else
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & formulaName, Description:=summary, _
        Category:=family, ArgumentDescriptions:=argumentHelp
#End If
End Sub
