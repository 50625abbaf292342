Option Explicit
Option Private Module

' Binds a workbook to this machine's add-in. Excel saves each call with the path of the add-in
' that made it, and a template has no path at all, so waitvalue's formulas are entered again.

Public Rebound As Long
Public Refused As Long
Private calculationBefore As Long

Public Sub BindWorkbook(ByVal book As Workbook)
    Dim sheet As Worksheet, wasSaved As Boolean, hadEvents As Boolean
    Rebound = 0
    Refused = 0
    calculationBefore = 0
    wasSaved = book.Saved
    hadEvents = Application.EnableEvents
    Application.EnableEvents = False

    ' Whatever fails, the settings below must be put back.
    On Error Resume Next
    RedirectLinks book
    RebindNames book
    For Each sheet In book.Worksheets
        RebindSheet sheet
    Next sheet
    If calculationBefore <> 0 Then Application.Calculation = calculationBefore
    Application.EnableEvents = hadEvents
    book.Saved = wasSaved
End Sub

Private Sub RedirectLinks(ByVal book As Object)
    Dim sources As Variant, source As Variant
    sources = book.LinkSources(xlExcelLinks)
    If Not IsArray(sources) Then Exit Sub
    For Each source In sources
        If IsAddinPath(source) And LCase$(source) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink source, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next source
End Sub

Private Sub RebindNames(ByVal book As Workbook)
    Dim defined As Name, bare As String
    For Each defined In book.Names
        bare = WithBareNames(defined.RefersTo)
        If bare <> "" Then defined.RefersTo = bare
    Next defined
End Sub

Private Sub RebindSheet(ByVal sheet As Worksheet)
    Dim withFormulas As Range, area As Range, texts As Variant, row As Long, column As Long
    On Error Resume Next ' A sheet without formulas raises an error.
    Set withFormulas = sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
    On Error GoTo 0
    If withFormulas Is Nothing Then Exit Sub
    For Each area In withFormulas.Areas
        texts = area.Formula
        If IsArray(texts) Then
            For row = 1 To UBound(texts, 1)
                For column = 1 To UBound(texts, 2)
                    If WithBareNames(texts(row, column)) <> "" Then Reenter area.Cells(row, column)
                Next column
            Next row
        ElseIf WithBareNames(texts) <> "" Then
            Reenter area
        End If
    Next area
End Sub

' Late bound, so that this compiles in an Excel from before dynamic arrays.
Private Sub Reenter(ByVal cell As Object)
    On Error GoTo Refusal
    If calculationBefore = 0 Then ' One recalculation at the end, not one for each cell.
        calculationBefore = Application.Calculation
        Application.Calculation = xlCalculationManual
    End If
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
        cell.CurrentArray.FormulaArray = WithBareNames(cell.Formula)
    ElseIf HasDynamicArrays(cell) Then
        cell.Formula2 = WithBareNames(cell.Formula2)
    Else
        cell.Formula = WithBareNames(cell.Formula)
    End If
    Rebound = Rebound + 1
    Exit Sub
Refusal:
    Refused = Refused + 1
End Sub

Private Function HasDynamicArrays(ByVal cell As Object) As Boolean
    On Error Resume Next
    HasDynamicArrays = Len(cell.Formula2) > 0
End Function
