Option Explicit

Private WithEvents excelEvents As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set excelEvents = Application
    For Each book In Application.Workbooks
        BindWorkbook book
    Next book
    Describe
End Sub

Private Sub excelEvents_WorkbookOpen(ByVal Wb As Workbook)
    BindWorkbook Wb
End Sub

Private Sub excelEvents_WorkbookActivate(ByVal Wb As Workbook)
    Describe
End Sub

' Excel refuses help texts while no workbook is visible, so this is tried until it works.
Private Sub Describe()
    If described Then Exit Sub
    On Error GoTo NotYet
    DescribeFunctions
    described = True
NotYet:
    ThisWorkbook.Saved = True
End Sub
